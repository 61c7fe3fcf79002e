"""The command of the workers' Job, run as a pod would run it."""

import os
import signal
import subprocess

import yaml
from harness import PARETO, PATIENCE, ROOT, environment, wait_until

STUDY = """
variables = [{ name = "x", min = 0, max = 1 }]
objectives = [{ name = "f" }]
stop = { evaluations = 1 }
lease = { duration = "1h" }
[evaluator]
command = '''touch "$PARETO_STUDY_DIR/started"; sleep $PAUSE; echo '{"f": 1}' '''
"""


def test_a_pod_succeeds_only_when_the_session_has_finished(server, pareto):
    job = yaml.safe_load((ROOT / "deploy/kubernetes/workers.yaml").read_text())
    (container,) = job["spec"]["template"]["spec"]["containers"]
    assert container["command"][:3] == ["tini", "-g", "--"]  # for which killpg stands in
    study = pareto.write("bracket/bracket.toml", STUDY)
    pareto("create", study)

    def start_pod(pause):
        env = {"PATH": f"{PARETO.parent}:{os.environ['PATH']}", "PAUSE": pause}
        return subprocess.Popen(
            container["command"][3:] + container["args"],
            cwd=pareto.folder,
            env=environment(pareto.env, env, {"PARETO_SPOOL": pareto.folder / "spool"}),
            start_new_session=True,
        )

    evicted = start_pod(pause=600)
    try:
        wait_until((study.parent / "started").exists, "the simulator")
    finally:
        os.killpg(evicted.pid, signal.SIGTERM)
    assert evicted.wait(PATIENCE) == 143
    assert start_pod(pause=0).wait(PATIENCE) == 0
    assert [(row["status"], row["attempts"]) for row in pareto.json("history", "bracket")] == [
        ("ok", 1)
    ]
