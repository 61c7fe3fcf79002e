import os

import paretod
import pytest
from harness import PARETOD
from paretod import Constraint, Objective, Stop, Study, Variable


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch, tmp_path):
    for name in list(os.environ):
        if name.startswith("PARETO"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PARETO_SPOOL", str(tmp_path / "spool"))
    monkeypatch.setenv("PATH", f"{PARETOD.parent}:{os.environ['PATH']}")


@pytest.fixture
def client(server):
    with paretod.Client(server.address, patience=60) as client:
        yield client


@pytest.fixture
def study():
    """Its outputs are f = x, g = 1 - x + y, and a reported constraint c."""

    def make(evaluations=30, name="line", **more):
        return Study(
            name,
            [Variable("x", 0, 1), Variable("y", 0, 1)],
            [Objective("f"), Objective("g")],
            [Constraint("c", max=0.9)],
            **{"engine": "random", "seed": 1, "stop": Stop(evaluations=evaluations), **more},
        )

    return make
