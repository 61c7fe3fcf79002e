"""Client(db=...), alone and beside the `pareto` command."""

import os
import signal
import subprocess

import paretod
import pytest
from harness import wait_until


def servers_of(db):
    found = subprocess.run(["pgrep", "-f", f"paretod --db {db}"], capture_output=True, text=True)
    return [int(pid) for pid in found.stdout.split()]


def test_it_is_shared_and_ends_with_its_last_client(tmp_path, study, pareto):
    db = tmp_path / "pareto.db"
    with paretod.Client(db=db) as first:
        first.create(study()).ask()[0].tell([1, 2, 0])
        assert pareto.status("line")["evaluations"] == 1
        second = paretod.Client(db=db)
        assert len(servers_of(db)) == 1
    with second:
        assert second.session("line").status().evaluations == 1
    wait_until(lambda: not servers_of(db))
    assert not db.with_suffix(".db-wal").exists()
    with pytest.raises(paretod.ParetodError, match="closed"):
        second.sessions()


def test_it_attaches_to_a_server_that_holds_the_file(server, client, study):
    client.create(study())
    with paretod.Client(db=server.db) as local:
        assert [status.name for status in local.sessions()] == ["line"]
    assert server.process.poll() is None


def test_it_is_started_again_after_a_crash(tmp_path, study):
    with paretod.Client(db=tmp_path / "crash.db", patience=60) as client:
        (candidate,) = client.create(study()).ask()
        os.kill(*servers_of(tmp_path / "crash.db"), signal.SIGKILL)
        assert candidate.tell(f=1, g=2, c=0) == "accepted"


def test_what_keeps_it_from_starting_is_named(tmp_path):
    (tmp_path / "notes.db").write_text("not a database " * 100)
    with pytest.raises(paretod.ParetodError, match=r"notes\.db"):
        paretod.Client(db=tmp_path / "notes.db")
    with pytest.raises(paretod.ParetodError, match="cannot find the program"):
        paretod.Client(db=tmp_path / "new.db", server_program=tmp_path / "absent")
    with pytest.raises(paretod.InvalidInputError, match="either a server or a database"):
        paretod.Client()
    with pytest.raises(paretod.InvalidInputError, match="write HOST:PORT"):
        paretod.Client("http://localhost:7464")
