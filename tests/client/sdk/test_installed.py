"""Installs to a new prefix, and builds the samples of docs/cpp.md against it outside the tree."""

import gzip
import math
import subprocess

import paretod
import pytest
from harness import BUILD, ROOT
from samples import write_samples


def output(*command):
    return subprocess.check_output(command, text=True)


def test_an_outside_project_uses_the_installation(tmp_path, server, pareto):
    if "PARETOD_SANITIZERS:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text():
        pytest.skip("libraries with sanitisers do not link into a plain project")
    output("cmake", "--install", BUILD, "--prefix", tmp_path / "staged")
    prefix = (tmp_path / "staged").rename(tmp_path / "moved here")
    for program in ("pareto", "paretod"):
        assert output(prefix / "bin" / program, "--version").split()[-1] == paretod.__version__
        page = gzip.decompress((prefix / f"share/man/man1/{program}.1.gz").read_bytes())
        assert b"\\-\\-tls\\-cert" in page
    assert (prefix / "share/paretod/proto/paretod/v1/service.proto").exists()
    assert "pareto" in (prefix / "share/bash-completion/completions/pareto").read_text()

    project = tmp_path / "project"
    project.mkdir()
    write_samples("cpp.md", ["cmake", "cpp"], project)
    output("cmake", "-GNinja", "-S", project, "-B", project, f"-DCMAKE_PREFIX_PATH={prefix}")
    output("cmake", "--build", project, "--parallel", "1")

    pareto("create", ROOT / "examples/node/cone.toml")
    output(project / "evaluator", server.address)
    status = pareto.status("cone")
    assert (status["state"], status["evaluations"], status["failed"]) == ("finished", 200, 0)

    # A cone's side is least when its height is √2 times its radius.
    radius = (600 / math.pi / math.sqrt(2)) ** (1 / 3)
    sides = [float(line.split()[0]) for line in output(project / "in_process").splitlines()]
    assert min(sides) == pytest.approx(math.pi * radius**2 * math.sqrt(3), rel=0.01)
