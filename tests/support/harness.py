"""Drives the real `pareto` and `paretod`, as a user would."""

from __future__ import annotations

import csv
import io
import json
import os
import select
import subprocess
import textwrap
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PARETO_BUILD", ROOT / "build")).resolve()
PARETO = BUILD / "bin" / "pareto"
PARETOD = BUILD / "bin" / "paretod"
SANITISED = BUILD.name in ("build-debug", "build-tsan")
# Reference data from independent implementations. Tests that need it skip where it is absent.
REFERENCE = ROOT.parent / "shared" / "reference"
PATIENCE = 120  # seconds; generous, since tests share slow machines


def wait_until(condition, what="the condition", timeout=PATIENCE):
    """Polls until `condition()` gives something true, and returns that."""
    deadline = time.monotonic() + timeout
    pause = 0.02
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
        pause = min(pause * 1.5, 0.5)
    return result


def environment(*overrides):
    """This process's environment without the developer's own Paretod settings."""
    result = {key: value for key, value in os.environ.items() if not key.startswith("PARETO")}
    for override in overrides:
        result.update({key: str(value) for key, value in (override or {}).items()})
    return result


class Server:
    """A `paretod` on a free port of the loopback interface. It logs to DB.log."""

    def __init__(self, db, *arguments, env=None):
        self.db = Path(db)
        self.log = Path(f"{db}.log")
        self.address = "127.0.0.1:0"
        self._arguments = [str(argument) for argument in arguments]
        self._env = env
        self.start()

    def start(self):
        """Starts it, on the port that it had before if it has run already."""
        command = [PARETOD, "--db", self.db, "--listen", self.address, *self._arguments]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=log, env=environment(self._env), bufsize=0
            )
        self.output = []
        while not (line := self.read_line()).startswith("listening on "):
            pass
        self.address = line.removeprefix("listening on ")

    def read_line(self):
        """The next line of its standard output, which is also kept in `output`."""
        ready, _, _ = select.select([self.process.stdout], [], [], PATIENCE)
        line = self.process.stdout.readline().decode() if ready else ""
        if not line:
            self.kill()
            raise AssertionError(f"paretod printed no more lines:\n{self.log.read_text()}")
        self.output.append(line.strip())
        return line.strip()

    def kill(self):
        """kill -9"""
        self.process.kill()
        self.process.communicate(timeout=PATIENCE)

    def stop(self):
        """Sends SIGTERM and returns the exit code."""
        self.process.terminate()
        self.process.communicate(timeout=PATIENCE)
        return self.process.returncode

    def restart(self):
        self.kill()
        self.start()

    def close(self):
        if self.process.poll() is None:
            self.kill()


class Pareto:
    """Runs `pareto` in one folder: `pareto("pause", "beam")`."""

    def __init__(self, folder, env=None):
        self.folder = Path(folder)
        self.env = dict(env or {})
        self._spawned = []

    def __call__(self, *arguments, code=0, env=None, input="", timeout=PATIENCE):
        """Runs a command to its end, which must be with exit code `code` unless that is None."""
        result = subprocess.run(
            [PARETO, *map(str, arguments)],
            cwd=self.folder,
            env=environment(self.env, env),
            input=input,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
        )
        assert code in (None, result.returncode), (
            f"pareto {arguments} exited with {result.returncode}:\n{result.stderr}"
        )
        return result

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--format", "json", **options).stdout)

    def csv(self, *arguments, **options):
        """The rows, as dictionaries of text."""
        output = self(*arguments, "--format", "csv", **options).stdout
        return list(csv.DictReader(io.StringIO(output)))

    def spawn(self, *arguments, env=None, **options):
        """Starts a command, whose output goes to the file `.log` of the returned process."""
        log = self.folder / f"spawned-{len(self._spawned)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [PARETO, *map(str, arguments)],
                cwd=self.folder,
                env=environment(self.env, env),
                **{"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output, **options},
            )
        process.log = log
        self._spawned.append(process)
        return process

    def write(self, name, content):
        """Writes bytes, or text without its indentation, to a file in the folder."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        path.write_bytes(content)
        return path

    def create(self, name, study):
        """Creates a session from the text of a study."""
        return self("create", self.write(f"{name}.toml", study))

    def status(self, name):
        return self.json("status", name)

    def ask(self, name, count=1):
        return self.json("ask", name, "--count", count)

    def tell(self, name, candidate_id, code=0, **outputs):
        pairs = [f"{key}={value}" for key, value in outputs.items()]
        return self("tell", name, candidate_id, *pairs, code=code)

    def close(self):
        for process in self._spawned:
            process.kill()
            process.wait()


def dashboard_url(server):
    """Of a server that was started with --http."""
    (line,) = (line for line in server.output if line.startswith("dashboard on "))
    return line.removeprefix("dashboard on ")
