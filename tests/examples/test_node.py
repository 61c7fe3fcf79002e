"""Runs the sample of docs/api.md: an evaluator that knows only the .proto files."""

import math
import shutil
import subprocess

import pytest
from harness import PARETO, PATIENCE, ROOT, environment
from samples import blocks


def test_node_finishes_a_session(tmp_path, server, pareto):
    for folder in ("examples/node", "proto"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    env = environment(pareto.env, {"npm_config_prefer_offline": 1, "npm_config_audit": "false"})
    env["PATH"] = f"{PARETO.parent}:{env['PATH']}"
    (script,) = blocks("api.md", "sh")
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=env, check=True, timeout=2 * PATIENCE)

    history = pareto.json("history", "cone")
    assert len(history) == 200
    for row in history:
        radius, height = row["variables"].values()
        assert row["constraints"]["volume"] == pytest.approx(math.pi * radius**2 * height / 3)
