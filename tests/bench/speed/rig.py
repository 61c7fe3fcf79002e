"""A server, its load and the floors, for the lines of the speed benchmark."""

import json
import os
import statistics
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from harness import BUILD, Pareto, Server

VARIABLES = 30
# The values of a design and three objectives, and 40 bytes about the evaluation.
ROW_BYTES = (VARIABLES + 3) * 8 + 40
LOAD = BUILD / "bin" / "bench_load"


def measure(*command):
    return json.loads(subprocess.check_output([str(word) for word in command]))


def load_command(server, **settings):
    return [LOAD, f"server={server}", *(f"{key}={value}" for key, value in settings.items())]


def spread(values, digits=3):
    """The median, with the least and the greatest."""
    low, middle, high = (f"{pick(values):.{digits}g}" for pick in (min, statistics.median, max))
    return f"{float(middle):g} ({float(low):g} to {float(high):g})"


class Rig(ExitStack):
    """A fresh server, with its database on the disk that holds the build."""

    def __init__(self):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(dir=BUILD)))
        self.server = Server(self.folder / "speed.db")
        self.callback(self.server.close)
        self.pareto = Pareto(self.folder, {"PARETO_SERVER": self.server.address})
        self.callback(self.pareto.close)

    def create(self, name, engine="borg", objectives=3, grid="", more=""):
        variables = f'{{ name = "x", min = 0, max = 1, count = {VARIABLES} {grid} }}'
        outputs = ", ".join(f'{{ name = "f{i}" }}' for i in range(objectives))
        head = f'engine = "{engine}"\nseed = 1\nvariables = [{variables}]\nobjectives = [{outputs}]'
        self.pareto.create(name, f"{head}\n{more}")

    def drive(self, session, **settings):
        return measure(*load_command(self.server.address, session=session, **settings))

    def start(self, *command):
        """Starts a process that ends with the rig."""
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.callback(process.communicate)
        self.callback(process.kill)
        return process

    def start_empty_server(self):
        return self.start(LOAD, "serve").stdout.readline().strip()

    def sqlite_floor(self, rows, seconds):
        with tempfile.TemporaryDirectory(dir=self.folder) as folder:
            program = BUILD / "bin" / "bench_sqlite"
            return measure(program, f"{folder}/floor.db", rows, ROW_BYTES, seconds)

    def server_status(self, field):
        lines = Path(f"/proc/{self.server.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:"))

    def server_cpu_seconds(self):
        fields = Path(f"/proc/{self.server.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
