"""Makes the fixture of a new database format: a session of each engine, killed in mid-run.

    PYTHONPATH=client/python:tests/support .venv/bin/python tests/faults/formats/make.py

Every later release must open and continue each fixture here, so none is ever made again.
"""

import gzip
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from harness import Server
from raw_api import Api, engine_names, grid_outputs, grid_study


def begin(api, name, mode):
    """Results, a failure, a cancellation and an import."""
    api.create(name, grid_study(name, 150, mode=mode, lease={"duration": "3600s"}))
    known = {"design": {"values": [11, 0, 11]}, "outputs": grid_outputs([11, 0, 11])}
    api.call("Import", session=name, rows=[known])
    failing, cancelled = api.ask(name, 2)
    failure = {"candidate_id": failing.id, "failure": {"reason": "the mesh is inverted"}}
    api.call("Tell", session=name, results=[failure])
    api.call("CancelCandidate", session=name, id=cancelled.id)
    for _ in range(5):
        api.tell(name, api.ask(name, 8))


def go_on(api, name):
    """Events after the snapshot, and candidates that are leased, given back and queued."""
    api.tell(name, api.ask(name, 5))
    given_back = api.ask(name, 4)[0]
    api.call("Release", session=name, lease_tokens=[given_back.lease.token])
    api.call("Import", session=name, rows=[{"design": {"values": [11, 11, 0]}}])


def main():
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder, "live.db"))
        try:
            with Api(server.address) as api:
                for index, name in enumerate(engine_names()):
                    begin(api, name, "MODE_GENERATIONAL" if index % 2 else "MODE_ASYNC")
            server.stop()
            server.start()
            with Api(server.address) as api:
                for name in engine_names():
                    go_on(api, name)
        finally:
            server.close()
        with closing(sqlite3.connect(server.db)) as database:
            (number,) = database.execute("PRAGMA user_version").fetchone()
        fixture = Path(__file__).with_name(f"format-{number}.db.gz")
        if fixture.exists():
            sys.exit(f"{fixture} exists already")
        fixture.write_bytes(gzip.compress(server.db.read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
