"""`pareto problems`, `evaluate` and `indicators`."""

import csv

import pytest
from harness import REFERENCE

needs_reference = pytest.mark.skipif(not REFERENCE.is_dir(), reason="the reference data is absent")
CONSTANTS = {"PARETO_CONSTANTS": REFERENCE / "constants"}
INDICATORS = ["hypervolume", "igd", "igd_plus", "gd", "epsilon_additive"]


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def numbers(text):
    return [float(word) for word in text.split()]


def each_reference_problem(test):
    entries = rows_of(REFERENCE / "fronts/index.csv") if REFERENCE.is_dir() else []
    names = [entry["name"] for entry in entries]
    return needs_reference(pytest.mark.parametrize("entry", entries, ids=names)(test))


@each_reference_problem
def test_problem_matches_independent_implementations(pareto, entry):
    name = entry["name"]
    path = REFERENCE / "problems" / f"{name}.csv"
    wanted = [
        pytest.approx({k: float(v) for k, v in row.items() if k[0] != "x"}, rel=1e-9, abs=1e-9)
        for row in rows_of(path)
    ]
    assert pareto.json("evaluate", name, path, env=CONSTANTS) == wanted
    variables = pareto.json("problems", name, env=CONSTANTS)
    assert [variable["min"] for variable in variables] == numbers(entry["lower"])
    assert [variable["max"] for variable in variables] == numbers(entry["upper"])


@each_reference_problem
def test_generated_front_matches_an_independent_sample(pareto, entry):
    name = entry["name"]
    if "approximation" in entry["source"] or entry["points"] == "0":
        assert "no formula" in pareto("problems", name, "--front", code=2).stderr
        return
    front = pareto("problems", name, "--front", "--format", "csv", env=CONSTANTS).stdout
    points = [[float(cell) for cell in line.split(",")] for line in front.split()[1:]]
    ideal, nadir = numbers(entry["ideal"]), numbers(entry["nadir"])
    scaled = [
        [(value - low) / (high - low) for value, low, high in zip(p, ideal, nadir, strict=True)]
        for p in points
    ]
    for values in zip(*scaled, strict=True):
        assert (min(values), max(values)) == pytest.approx((0, 1), abs=0.003)
    text = "\n".join(",".join(map(str, point)) for point in scaled)
    reference = ",".join(["1.1"] * len(ideal))
    found = pareto.json("indicators", "-", "--reference-point", reference, input=text)
    # The other sample of DTLZ7 in five objectives is a grid of only six steps a side.
    most = 1.05 if name == "DTLZ7-5obj" else 1.005
    assert 0.997 < found["hypervolume"] / float(entry["hypervolume"]) < most


@needs_reference
def test_indicators_match_moocore(pareto):
    folder = REFERENCE / "indicators"
    for case in rows_of(folder / "expected.csv"):
        found = pareto.json(
            "indicators",
            folder / f"{case['case']}-points.csv",
            "--reference-point",
            case["reference_point"].replace(" ", ","),
            "--reference-front",
            folder / f"{case['case']}-reference.csv",
        )
        for name in INDICATORS:
            assert found[name] == pytest.approx(float(case[name]), rel=1e-10), (case["case"], name)


def test_problems_lists_sizes(pareto):
    listed = {row["name"]: row for row in pareto.json("problems")}
    assert [listed["osy"][key] for key in ("variables", "objectives", "constraints")] == [6, 2, 6]
    assert {"dtlz2:3", "trap5:50", "maxcut:50", "msops-tanaka", "uf11"} <= listed.keys()


def test_evaluate_finds_columns_by_name(pareto):
    pareto.write("designs.csv", "note,X2,x1\nfirst,1,2\n")
    assert pareto.json("evaluate", "SRN", "designs.csv") == [
        {"f1": 2, "f2": 18, "g1": -220, "g2": 9}
    ]
    assert pareto.csv("evaluate", "lotz:3", "-", input="x1,x2,x3\ntrue,1,false\n") == [
        {"f1": "2", "f2": "1"}
    ]


@pytest.mark.parametrize(
    "problem, text, message",
    [
        ("srn", "x1,y\n1,2\n", 'no column "x2"; srn needs x1 to x2'),
        ("srn", "x1,x2\n1,2\n1,21\n", "line 3): x2 must be from -20 to 20"),
        ("srn", "x1,x2\n1,nan\n", "x2 must be from"),
        ("lotz:2", "x1,x2\n1,0.5\n", "x2 must be 0 or 1"),
        ("uf11", "x1\n0\n", "PARETO_CONSTANTS"),
    ],
)
def test_evaluate_names_the_fault(pareto, problem, text, message):
    result = pareto("evaluate", problem, "-", input=text, code=2)
    assert message in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize("sign, options", [(1, []), (-1, ["--maximise", "b"])])
def test_hypervolume_counts_only_what_beats_the_reference(pareto, sign, options):
    points = [(1, 3), (2, 2), (3, 1), (1.5, 1.5), (0, 5)]
    for count, volume in [(3, 6), (4, 7.25), (5, 7.25)]:
        text = "a,b\n" + "".join(f"{a},{sign * b}\n" for a, b in points[:count])
        found = pareto.json(
            "indicators", "-", "--reference-point", f"4,{sign * 4}", *options, input=text
        )
        assert (found["hypervolume"], found["reference_point"]) == (volume, [4, sign * 4])


@pytest.mark.parametrize(
    "content",
    [
        b"1.5 3\n2 2\n",
        b"id,x1,f1,f2,status\n1,9,1.5,3,ok\n2,9,,,failed\n3,9,0,0,infeasible\n4,9,2,2,ok\n",
        b"mass,cost,remark\n1.5,3,checked\n2,2,\n",
        b",mass,cost\n0,1.5,3\n1,2,2\n",
        b"id,mass,cost\n-,kg,EUR\n1,1.5,3\n2,2,2\n",
        b"mass,cost,status\nkg,EUR,\n1.5,3,ok\n0,0,infeasible\n2,2,ok\n",
        b"id mass cost\n[-] [kg] [EUR]\n1 1.5 3\n2 2 2\n",
        b"Bracket, third run, final\nid,mass,cost\n1,1.5,3\n2,2,2\n",
        "Results\r\n\r\nF1;F2\r\n1,5;3\r\n;\r\n2;2\r\n".encode("utf-16"),
    ],
)
def test_indicators_read_points_however_they_were_saved(pareto, content):
    path = pareto.write("points.csv", content)
    assert pareto.json("indicators", path, "--reference-point", "4,4")["hypervolume"] == 4.5


def test_reference_front_is_matched_by_name_and_gives_the_reference_point(pareto):
    pareto.write("points.csv", "a,b\n0,20\n10,0\n")
    pareto.write("front.csv", "b,a\n20,0\n0,10\n")
    found = pareto.json("indicators", "points.csv", "--reference-front", "front.csv")
    assert [found[name] for name in INDICATORS] == [42, 0, 0, 0, 0]
    assert found["reference_point"] == [11, 22]


def test_reference_front_is_not_matched_by_position_against_its_names(pareto):
    command = ["indicators", pareto.write("points.csv", "a,b\n0,20\n"), "--reference-front", "-"]
    assert pareto.json(*command, input="first,b\n0,20\n")["igd"] == 0
    assert 'no column "a"' in pareto(*command, input="b,first\n20,0\n", code=2).stderr


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("a,b\n1,2\n", ["--reference-point", "1,2,3"], "3 values, but"),
        ("a,b\n1,inf\n", [], 'column "b" is inf'),
        ("a,b\n1,2\n", ["--objectives", "a,c"], 'no column "c"'),
        ("f1,f2,c\n1,2,3\n", ["--maximise", "c"], "none of the objectives"),
        ("a,b\n", [], "no feasible point"),
    ],
)
def test_indicators_name_the_fault(pareto, text, options, message):
    assert message in pareto("indicators", "-", *options, input=text, code=2).stderr
