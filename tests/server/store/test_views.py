"""The views that docs/database.md promises."""

import json
import sqlite3
from contextlib import closing

STUDY = """
    engine = "borg"
    variables = [
      { name = "it's", min = 0, max = 1, count = 2 },
      { name = "steel", choices = ['"S235"', "null"] },
    ]
    objectives = [{ name = "mass" }, { name = "stiffness", goal = "max" }]
    constraints = [{ name = "stress", max = 235 }]
"""


def test_views_agree_with_the_exports_to_the_last_digit(server, pareto):
    pareto.create("beam", STUDY)
    pareto.create("other", STUDY)
    pareto.ask("beam", 4)
    pareto.tell("beam", 1, mass=0.1 + 0.2, stiffness=1e-300, stress=1)
    pareto.tell("beam", 2, mass=1, stiffness=0, stress=1)
    pareto.tell("beam", 3, mass=0, stiffness=9, stress=300)
    pareto("tell", "beam", 4, "--failed", "no mesh")
    exports = {view: pareto.json(view, "beam") for view in ["history", "front", "archive"]}
    assert [len(rows) for rows in exports.values()] == [4, 1, 1]

    with closing(sqlite3.connect(f"file:{server.db}?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        for view, exported in exports.items():
            rows = database.execute(f"SELECT * FROM {view} WHERE session = 'beam' ORDER BY id")
            for row, expected in zip(rows, exported, strict=True):
                assert (row["id"], row["status"]) == (expected["id"], expected["status"])
                first, second, steel = json.loads(row["variables"]).values()
                assert {"it's": [first, second], "steel": steel} == expected["variables"]
                if row["status"] == "failed":
                    assert row["reason"] == "no mesh"
                else:
                    assert json.loads(row["objectives"]) == expected["objectives"]
                    assert json.loads(row["constraints"]) == expected["constraints"]
