"""A session of two objectives whose simulator is a few lines of shell."""

import textwrap
from pathlib import Path

import pytest
from harness import wait_until

STUDY = """
seed = 1
engine = "random"
variables = [{{ name = "x", min = 0, max = 1 }}]
objectives = [{{ name = "f" }}, {{ name = "g" }}]
stop = {{ evaluations = {budget} }}
lease = {{ duration = "{lease}" }}
[evaluator]
command = ["sh", "simulate.sh"]
retry_delay = "10ms"
{more}
"""

# `calls` gets a line for each run. `hold NAME` waits until the test opens that gate, and `hang`
# starts children that only the worker can end.
PRELUDE = """
here=$PARETO_STUDY_DIR id=$PARETO_CANDIDATE
echo "$id" >>"$here/calls"
answer() { echo "{\\"f\\": ${1:-$id}, \\"g\\": -$id}"; }
hold() { touch "$here/$1.held"; until [ -e "$here/$1.open" ]; do sleep 0.02; done; }
hang() {
  sleep 600 & first=$!
  timeout 600 sleep 600 & second=$!
  setsid sleep 600 & third=$!
  echo $$ $first $second $third >"$here/pids.$$" && mv "$here/pids.$$" "$here/pids"
  wait
}
"""


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Job:
    """The session `job`, with its study file and simulator."""

    def __init__(self, pareto):
        self.pareto = pareto
        self.folder = pareto.folder

    def write(self, script="answer", budget=3, lease="60s", more=""):
        self.pareto.write("simulate.sh", PRELUDE + textwrap.dedent(script))
        self.pareto.write("job.toml", STUDY.format(budget=budget, lease=lease, more=more))

    def create(self, *arguments, **options):
        self.write(*arguments, **options)
        self.pareto("create", "job.toml")

    def run(self, *arguments, **options):
        return self.pareto("run", "job.toml", "--jobs", 1, *arguments, **options)

    def work(self, *arguments, **options):
        return self.pareto("work", "job.toml", *arguments, **options)

    def start_worker(self, *arguments, **options):
        return self.pareto.spawn("work", "job.toml", *arguments, **options)

    def status(self):
        return self.pareto.status("job")

    def history(self):
        return {row["id"]: row for row in self.pareto.json("history", "job")}

    def calls(self):
        path = self.folder / "calls"
        return [int(word) for word in path.read_text().split()] if path.exists() else []

    def await_held(self, gate):
        wait_until((self.folder / f"{gate}.held").exists, f"the simulator to reach {gate}")

    def open(self, gate):
        (self.folder / f"{gate}.open").touch()

    def await_hanging(self):
        """The simulator's process id, then those of its children."""
        wait_until((self.folder / "pids").exists, "the simulator to hang")
        return [int(word) for word in (self.folder / "pids").read_text().split()]

    @staticmethod
    def await_gone(pids):
        wait_until(lambda: not any(map(is_alive, pids)), "the processes to end")

    def spooled(self, pattern="*"):
        return list((self.folder / "spool").glob(pattern))


@pytest.fixture(autouse=True)
def own_folders(pareto):
    (pareto.folder / "tmp").mkdir()
    pareto.env |= {"TMPDIR": pareto.folder / "tmp", "PARETO_SPOOL": pareto.folder / "spool"}


@pytest.fixture
def job(pareto):
    return Job(pareto)
