"""Optimises pymoo's ZDT1 with the installed package, and measures the front with pymoo's IGD."""

import sys

import numpy as np
import paretod
from pymoo.indicators.igd import IGD
from pymoo.problems import get_problem

assert paretod.__file__.startswith(sys.prefix), "the package must be the installed one"

problem = get_problem("zdt1", n_var=6)
study = paretod.Study(
    "zdt1",
    [paretod.Variable("x", 0, 1, count=problem.n_var)],
    [paretod.Objective("f1"), paretod.Objective("f2")],
    engine="borg",
    seed=1,
    stop=paretod.Stop(evaluations=3000),
)
with paretod.Client(db="zdt1.db") as client:
    session = client.create(study)
    session.optimize(lambda design: problem.evaluate(np.array(design["x"])))
    front = session.front()

distance = IGD(problem.pareto_front())(front[["f1", "f2"]].to_numpy())
print(f"{len(front)} designs on the front, IGD {distance:.4f}")
assert distance < 0.05
