"""Results that the server cannot take wait on disk."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import paretod
import pytest
from harness import PATIENCE, wait_until
from paretod import Lease

# Ends the server once all its jobs hold a candidate.
EVALUATOR = """
import os, signal, sys, threading, paretod
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
address, server, jobs = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
together = threading.Barrier(jobs, lambda: os.kill(server, 9))
def function(design):
    together.wait()
    return {"f": design["x"] / 3, "g": 0.1, "c": 0, "note": "größe"}
paretod.Client(address).session("line").optimize(function, jobs=jobs)
"""


@pytest.fixture
def spooled(tmp_path):
    return lambda pattern="*.json": list((tmp_path / "spool").glob(pattern))


def never(design):
    raise AssertionError(f"{design} was evaluated again")


@pytest.mark.parametrize(
    ("jobs", "ending"), [(1, signal.SIGKILL), (3, signal.SIGKILL), (3, signal.SIGINT)]
)
def test_results_outlast_both_server_and_evaluator(server, client, study, spooled, jobs, ending):
    session = client.create(study(jobs, lease=Lease(duration="1h")))
    other = client.create(study(1, name="other"))
    evaluator = subprocess.Popen(
        [sys.executable, "-c", EVALUATOR, server.address, str(server.process.pid), str(jobs)],
        env=os.environ | {"PYTHONPATH": str(Path(paretod.__file__).parents[1])},
    )
    try:
        wait_until(lambda: len(spooled()) == jobs, "the results to be on disk")
        evaluator.send_signal(ending)
        assert evaluator.wait(PATIENCE) == -ending
    finally:
        evaluator.kill()
    server.restart()
    other.optimize(lambda _: [1, 2, 0])
    assert len(spooled()) == jobs

    session.optimize(never)
    history = list(session.evaluations())
    assert len(history) == jobs
    for told in history:
        assert told.objectives == {"f": told.variables["x"] / 3, "g": 0.1}
        assert (told.extras, told.attempts) == ({"note": "größe"}, 1)
    assert spooled("*") == []


def test_the_disk_is_used_only_during_an_outage(server, client, study, spooled, tmp_path):
    def start_once_spooled():
        wait_until(spooled)
        server.start()

    session = client.create(study(2))
    for candidate in session.candidates():
        assert not (tmp_path / "spool").exists()
        if candidate.id == 2:
            server.kill()
            threading.Thread(target=start_once_spooled).start()
        assert candidate.tell([1, 2, 0]) == "accepted"
    assert spooled("*") == []


def test_a_damaged_file_is_set_aside(server, client, study, spooled):
    session = client.create(study(1, lease=Lease(duration=0.5)))
    with pytest.raises(paretod.UnavailableError):
        session.optimize(lambda _: server.kill() or [1, 2, 0], longest_outage=0)
    (path,) = spooled()
    path.write_bytes(path.read_bytes()[:20])
    server.start()
    session.optimize(lambda _: [3, 4, 0])
    assert session.evaluation(1).objectives == {"f": 3, "g": 4}
    assert [file.suffix for file in spooled("*")] == [".damaged"]


def test_a_spool_that_cannot_be_written_costs_no_result(server, client, study, tmp_path, caplog):
    def start_once_warned():
        wait_until(lambda: "candidate 1 is not on disk" in caplog.text)
        server.start()

    (tmp_path / "spool").touch()
    session = client.create(study(1))
    for candidate in session.candidates():
        server.kill()
        threading.Thread(target=start_once_warned).start()
        assert candidate.tell([1, 2, 0]) == "accepted"
