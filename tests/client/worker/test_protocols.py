"""What programs get and give, mostly through `pareto check`."""

import json
import math
import sys

import pytest
from harness import ROOT

STUDY = """
variables = [
  { name = "steel", choices = ["S235", "S355"] },
  { name = "gauge", values = [0.5, 1.5] },
  { name = "cell", type = "bool", count = 2 },
  { name = "width", min = 0, max = 50 },
  { name = "plate", values = [2, 3, 5] },
  { name = "ribs", type = "int", min = 1, max = 6 },
]
objectives = [{ name = "mass" }, { name = "stiffness", goal = "max" }]
start = [{ steel = "S355", gauge = 1.5, cell = [true, false], width = 12.5, plate = 5, ribs = 4 }]
"""
ANSWER = """echo '{"mass": 1, "stiffness": 2}'"""


@pytest.fixture
def check(pareto):
    """Checks a study whose command is the shell script `script`; gives the outputs or the error."""

    def run(script, settings="", code=0, command='["sh", "simulate.sh"]', study=STUDY):
        pareto.write("simulate.sh", f'here="$PARETO_STUDY_DIR"\n{script}\n')
        pareto.write("study.toml", f"{study}\n[evaluator]\ncommand = {command}\n{settings}")
        result = pareto("check", "study.toml", "--format", "json", code=code)
        run.stderr = result.stderr
        return result.stderr if code else json.loads(result.stdout)

    return run


def printing(pareto, content):
    pareto.write("printed", content.encode() if isinstance(content, str) else content)
    return 'cat "$here/printed"'


def test_json_gets_the_design_by_name(check, pareto):
    check(f'cat >"$here/got"; {ANSWER}')
    assert (pareto.folder / "got").read_text().replace(" ", "") == (
        '{"steel":"S355","gauge":1.5,"cell":[true,false],"width":12.5,"plate":5,"ribs":4}\n'
    )


@pytest.mark.parametrize(
    "printed",
    [
        '{"mass": 0.5, "stiffness": 1500}',
        'a { b "c\n{"mass": 9, "stiffness": 9}\nresult: {"mass": 0.5, "stiffness": 1500} done {}\n',
        '{\r\n  "mass": 0.5,\r\n  "a": "a } \\" {",\r\n  "n": {"mass": 9}, "stiffness": 1500\r\n}',
        '{"mass": .5, "stiffness": 1.5D+03, "residual": nan}',
        '{"mass": "0.5", "stiffness": +1500.}',
        b'\xff\x00{"mass": 0.5, "stiffness": 1500, "unit": "\xb5m"}',
    ],
)
def test_json_answers_are_found_among_chatter(check, pareto, printed):
    outputs = check(printing(pareto, printed))
    assert (outputs["mass"], outputs["stiffness"]) == (0.5, 1500)


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ("", "no JSON object"),
        ('{"mass": NaN, "stiffness": 1}', '"mass" is NaN'),
        ('{"mass": 1, "stiffness": -inf}', '"stiffness" is infinite'),
        ('{"mass": 1e999, "stiffness": 1}', '"mass" is infinite'),
        ('{"mass": null, "stiffness": 1}', '"mass" is not a number'),
        ('{"mass": 1, "stifness": 1}', 'did you mean "stifness"'),
        ("{'mass': 1, 'stiffness': 1}", "json.dumps"),
        ('{"mass": 9, "stiffness": 9}\n{"mass": 1, "stiffness": ****}', "not valid JSON"),
        ('{"a": ' * 2000, "no JSON object"),
    ],
)
def test_bad_answers_are_explained(check, pareto, printed, message):
    assert message in check(printing(pareto, printed), code=1)


def test_an_oversized_extra_output_does_not_cost_the_result(check, pareto):
    answer = {"field": [0.125] * 100_000, "mass": 1, "stiffness": 2, "steps": 7}
    outputs = check(printing(pareto, json.dumps(answer)))
    assert outputs["steps"] == 7
    assert "field" not in outputs
    assert "left out" in check.stderr


def test_failures_are_explained_without_control_codes(check):
    assert "SIGSEGV" in check(f"{ANSWER}; kill -SEGV $$", code=1)
    message = check(rf"{ANSWER}; printf '\033[2Jdiverged\n' >&2; exit 3", code=1)
    assert r"exit code 3: \x1b[2Jdiverged" in message
    assert "\033" not in message
    pattern = r"error_pattern = '\*ERROR'"
    assert "failed: *ERROR no load" in check(f"echo ' *ERROR no load'; {ANSWER}", pattern, code=1)


def test_a_program_need_not_read_a_large_design(check):
    study = STUDY.split("start")[0].replace("count = 2", "count = 19000")
    assert check(ANSWER, study=study)["mass"] == 1


@pytest.mark.parametrize(
    "command",
    [
        '["./tool", "my data/in.txt", "--mesh=part.msh"]',
        '["tool", "my data/in.txt", "--mesh=part.msh"]',
        "\"A=1 tool 'my data/in.txt' --mesh=part.msh >part.msh; cat ./out\"",
        """'cd . && ./tool "my data/in.txt" --mesh=part.msh|cat'""",
    ],
)
def test_paths_in_the_command_are_found_beside_the_study(pareto, command):
    home = "it's a $tudy"
    tool = r"""
        #!/bin/sh
        echo "{\"mass\": $(cat "$1"), \"stiffness\": $(cat "${2#*=}")}" | tee out
    """
    pareto.write(f"{home}/tool", tool).chmod(0o755)
    pareto.write(f"{home}/my data/in.txt", "3")
    mesh = pareto.write(f"{home}/part.msh", "4")
    outputs = pareto.json(
        "check", pareto.write(f"{home}/s.toml", f"{STUDY}[evaluator]\ncommand = {command}")
    )
    assert (outputs["mass"], outputs["stiffness"], mesh.read_text()) == (3, 4, "4")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('timeuot = "1s"', 'line 14: unknown key "timeuot" in evaluator; did you mean "timeout"'),
        ('protocol = "dakotta"', 'did you mean "dakota"'),
        ("timeout = 0", "more than 0"),
        ("labeled = true", 'needs protocol = "dakota"'),
        ('copy = ["mesh.inp"]', 'there is no "mesh.inp"'),
        ('copy = [{ from = "simulate.sh", to = "../x" }]', "within the scratch folder"),
        (
            'link = [{ from = ".", to = "a" }]\ntemplates = [{ from = "simulate.sh", to = "a/b" }]',
            "original",
        ),
        ('copy = ["."]\nscratch = "runs"', "holds the scratch folders"),
        ("outputs = { mass = '(' }", "outputs.mass: is not a regular expression"),
        ("outputs = { mass = { file = 'a' } }", "exactly one of"),
        ("outputs = { mass = { json = 'a[' } }", "is not a path"),
        ("outputs = { mass = { column = 0 } }", "counts from 1"),
        ("outputs = { mass = { expression = 'widht' } }", 'did you mean "width"'),
    ],
)
def test_bad_settings_name_the_line_and_the_mend(check, settings, message):
    assert message in check(ANSWER, settings, code=2)


def fill(check, pareto, template, settings="", code=0):
    pareto.write("deck.inp.template", template.encode() if isinstance(template, str) else template)
    settings = f'templates = ["deck.inp.template"]\n{settings}'
    result = check(f'cp deck.inp "$here/filled"; {ANSWER}', settings, code=code)
    return result if code else (pareto.folder / "filled").read_bytes()


def test_placeholders(check, pareto):
    cases = {
        "{{width}} {{ ribs }} {{steel}} {{cell}} {{cell[1]}}": "12.5 4 S355 1 0 0",
        "{{width:8.2f}}|{{width:%.3E}}|": "   12.50|1.250E+01|",
        "{{ribs:03d}}|{{steel:-6s}}|": "004|S355  |",
        '{{2 * width + 1}} {{steel == "S235" ? 235 : 355}} {{cell[0] ? 1 : 2:.1f}}': "26 355 1.0",
        "{{half = width / 2:.1f}} {{half * 4}} {{ribs = 9:.1f}}": "6.2 25 4.0",
        r"\{{width}} {{{ribs}}} {a}": "{{width}} {4} {a}",
    }
    assert fill(check, pareto, "\n".join(cases)).decode().split("\n") == list(cases.values())
    assert 'no template uses "gauge", "plate"' in check.stderr


def test_templates_keep_their_bytes_but_not_a_wide_encoding(check, pareto):
    assert fill(check, pareto, b"\xb5m {{ribs}}\r\n") == b"\xb5m 4\r\n"
    assert fill(check, pareto, "{{ribs}}\n".encode("utf-8-sig")) == b"4\n"
    assert fill(check, pareto, "n {{ribs}}\n".encode("utf-16")) == b"n 4\n"


def test_dprepro_templates(check, pareto):
    braces = 'delimiters = ["{", "}"]'
    template = r"{width = 1} {width,%5.2f} { '%0.1f' % ribs } \{x}"
    assert fill(check, pareto, template, braces) == b"12.5 12.50 4.0 {x}"
    assert "line 2: templates hold no Python" in fill(check, pareto, "a\n% if ribs:", braces, 2)


@pytest.mark.parametrize(
    ("template", "message", "code"),
    [
        ("a\n{{widht:.3f}}", 'did you mean "width"', 2),
        ("a\n{{width\n}}", "not closed", 2),
        ("a\n{{steel:.3f}}", "must end in s", 2),
        ("a\n{{cell[2]}}", "cell", 2),
        ("a\n{{sqrt(-width)}}", "is not finite", 1),
    ],
)
def test_bad_placeholders_are_named(check, pareto, template, message, code):
    error = fill(check, pareto, template, code=code)
    assert "deck.inp.template, line 2" in error
    assert message in error


def test_copies_are_the_evaluation_s_own_and_links_are_not(check, pareto):
    for name in ("a.msh", "b.msh", "data/table"):
        pareto.write(name, "1")
    script = f"echo 2 >a.msh && [ -f b.msh -a -f data/table -a -L big/c ] && {ANSWER}"
    check(script, 'copy = ["*.msh", "data/"]\nlink = [{ from = "b.msh", to = "big/c" }]')
    assert (pareto.folder / "a.msh").read_text() == "1"


def test_outputs_are_read_from_files_and_standard_output(check, pareto):
    pareto.write(
        "r.log",
        "F = 1.5D+03\r\nstep 2\r\nF = -2000\r\nF = 0,25\r\nend\r\nF = 1.0-100\r\n".encode("utf-16"),
    )
    pareto.write("r.json", '{"modes": [{"f": 10}, {"f": 30}], "a.b": 7, "bad": NaN}')
    pareto.write("r.csv", "Time;Stress (MPa)\n1;10,5\n2;30,5\n3;20,5\n")
    log = "file = 'r.log', regex = 'F = (\\S+)$'"
    cases = {
        f"{log}": 1e-100,
        f"{log}, take = 'first'": 1500,
        f"{log}, take = 'max_abs'": 2000,
        f"{log}, take = 'sum', after = 'step', before = 'end'": -1999.75,
        "file = 'r.json', json = '$.modes[-1].f'": 30,
        "file = 'r.json', json = 'modes[*].f', take = 'mean'": 20,
        "file = 'r.json', json = '[\"a.b\"]'": 7,
        "file = 'r.csv', column = 'stress'": 20.5,
        "file = 'r.csv', column = 'stress', take = 'max'": 30.5,
        "file = 'r.csv', column = -1, row = 1": 10.5,
        "expression = 'mass * ribs'": 12,
    }
    rules = "".join(f"out{i} = {{ {rule} }}\n" for i, rule in enumerate(cases))
    settings = f"link = ['r.*']\n[evaluator.outputs]\nmass = 'mass is (\\S+)'\n{rules}lost = 'x(y)'"
    outputs = check("""echo 'mass is 3 {"stiffness": 5}'""", settings)
    assert [outputs[f"out{i}"] for i in range(len(cases))] == list(cases.values())
    assert (outputs["mass"], outputs["stiffness"]) == (3, 5)
    assert 'Warning: the output "lost": nothing in standard output matches' in check.stderr


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("file = 'none', regex = '(.)'", "there is no file none"),
        ("file = 'pipe', regex = '(.)'", "not a plain file"),
        ("regex = 'weight (.)'", "nothing in standard output matches"),
        ("regex = 'f (\\S+)', take = 'max'", "is NaN"),
        ("regex = 'f 1'", "the first group"),
    ],
)
def test_outputs_that_match_nothing_are_named(check, rule, message):
    error = check(f"mkfifo pipe; echo f 1 f nan; {ANSWER}", f"outputs.mass = {{ {rule} }}", code=1)
    assert 'the output "mass"' in error
    assert message in error


def test_the_bracket_from_a_template_agrees_with_the_solid_model(pareto):
    keep = ["--scratch", "runs", "--keep", "always"]
    deck = pareto.json("check", ROOT / "examples/template/deck.toml", *keep)
    solid = pareto.json("check", ROOT / "examples/bracket/bracket.toml")
    assert deck["mass"] == pytest.approx(solid["mass"], rel=1e-5)
    assert deck["deflection"] == pytest.approx(solid["deflection"], rel=0.03)

    # The two models report different stresses, so this one is held to the solver's own table.
    [results] = pareto.folder.glob("runs/deck/0/bracket.dat")
    rows = [line.split() for line in results.read_text().splitlines()]
    bending = [abs(float(row[2])) for row in rows if len(row) == 8 and row[0].isdigit()]
    assert deck["stress"] == max(bending)


LINES = 'protocol = "lines"\n'


@pytest.mark.parametrize(("bits", "cells"), [("false", "1 0"), ("true", "10")])
def test_lines_gets_values_in_order_and_may_finish_in_peace(check, pareto, bits, cells):
    script = 'read line; echo 1 2; cat; echo "$line" >"$here/got"'
    check(script, f"{LINES}bit_strings = {bits}")
    assert (pareto.folder / "got").read_text() == f"S355 1.5 {cells} 12.5 5 4\n"


def test_a_lines_program_stays_in_step_and_is_restarted(job, pareto):
    program = """
        import os, sys, time
        count = os.path.join(os.environ["PARETO_STUDY_DIR"], "count")
        print("Reading mesh...")
        for line in sys.stdin:
            with open(count, "a") as file:
                file.write(".")
            call = os.path.getsize(count)
            print("step 1 of 2\\n")
            if call == 2: sys.exit("the solver died")
            if call == 4: time.sleep(600)
            answer = {6: "1 2 3\\n", 7: "1 2\\n3 4\\n", 8: "nan 1\\n"}.get(call)
            sys.stdout.write(answer or f"{line.strip()} {os.getpid()}\\r\\n")
            if call == 10: break
    """
    pareto.write("program.py", program)
    job.write(budget=11, more=f'{LINES}timeout = "2s"')
    job.run("--", sys.executable, "-S", "program.py")
    history = job.history()
    failures = {id: row["failure"] for id, row in history.items() if row["status"] == "failed"}
    assert failures == {2: "error", 4: "timeout", 6: "bad_output", 7: "bad_output", 8: "bad_output"}
    for id in history.keys() - failures.keys():
        assert history[id]["objectives"]["f"] == history[id]["variables"]["x"]
    assert history[9]["objectives"]["g"] == history[10]["objectives"]["g"]


DAKOTA = 'protocol = "dakota"\n'


def test_dakota_s_order_and_layout(check, pareto):
    constraints = """constraints = [
      { name = "balance", min = 0, max = 0 }, { name = "fits", expression = "ribs", max = 9 },
      { name = "stress", max = 9 }]
    """
    script = 'cp $1 "$here/got"; echo $1 $2 $DAKOTA_RESULTS_FILE >"$here/names"; echo 1 2 3 4 >$2'
    outputs = check(script, f"{DAKOTA}file_tag = true", study=STUDY + constraints)
    assert (outputs["stress"], outputs["balance"]) == (3, 4)
    assert (pareto.folder / "names").read_text() == "params.in.0 results.out.0 results.out.0\n"
    expected = """7 variables; 1.250000000000000e+01 width; 1 cell[0]; 0 cell[1]; 4 ribs; 5 plate;
        S355 steel; 1.500000000000000e+00 gauge; 4 functions; 1 ASV_1:mass; 1 ASV_2:stiffness;
        1 ASV_3:stress; 1 ASV_4:balance; 1 derivative_variables; 1 DVV_1:width;
        0 analysis_components; 0 eval_id; 0 metadata"""
    lines = ["{:>43} {}".format(*entry.split()) for entry in expected.split(";")]
    assert (pareto.folder / "got").read_text().splitlines() == lines


def test_dakota_s_other_formats(check, pareto):
    """As Dakota 6.24 writes them."""

    def written(form):
        check(
            'cp $1 "$here/got"; echo 1 2 >$2', f'{DAKOTA}parameters_format = "{form}"', study=study
        )
        return (pareto.folder / "got").read_text()

    study = STUDY.replace("12.5", "12")
    lines = [line.removeprefix(" " * 20) for line in written("aprepro").splitlines()]
    assert lines[1] == "{ width           =  1.200000000000000e+01 }"
    assert lines[6] == '{ steel           =                      "S355" }'
    parameters = json.loads(written("json"))
    assert repr(parameters["variables"][0]) == "{'label': 'width', 'value': 12.0}"
    assert parameters["responses"][1] == {"label": "stiffness", "active_set": 1}
    assert (parameters["derivative_variables"], parameters["eval_id"]) == ([1], "0")


@pytest.mark.parametrize("form", ["standard", "aprepro", "json"])
def test_one_dakota_driver_in_each_format(pareto, form):
    example = ROOT / "examples" / "dakota"
    pareto.write("driver.py", (example / "driver.py").read_bytes())
    pareto.write("tube.toml", (example / "tube.toml").read_text().replace("standard", form))
    got = pareto.json("check", "tube.toml")
    area = math.pi * got["wall"] * (got["diameter"] - got["wall"])
    density = {"steel": 7.85e-3, "aluminium": 2.7e-3}[got["material"]]
    assert got["mass"] == pytest.approx(got["tubes"] * area * density)


@pytest.mark.parametrize(
    ("results", "exit_code"),
    [
        ("0.5 mass\n1.5D+03 stiffness\n", 0),
        ("  .5 f1 1500\r\n[ 1 2 ]", 1),
        ('{"functions": {"stiffness": 1500, "mass": 0.5}, "fail": "false"}', 0),
    ],
)
def test_a_good_results_file_decides(check, pareto, results, exit_code):
    outputs = check(f"{printing(pareto, results)} >$2; exit {exit_code}", DAKOTA)
    assert (outputs["mass"], outputs["stiffness"]) == (0.5, 1500)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo '  FAILED: mesh' >$2", "FAILED: mesh"),
        ("""echo '{"fail": "true"}' >$2""", "reported a failure"),
        ("echo 1 >$2", "must hold 2 numbers, but holds 1"),
        ("echo 1 mass -nan stiffness >$2", '"stiffness" is NaN'),
        ("echo 1 stiffness 2 mass >$2", 'label "stiffness" in the place of "mass"'),
        ("echo 1 mass 2 stiffness >$2; exit 255", "exit code 255"),
        ("exit 75", "exit code 75"),
        ("true", "no file results.out"),
    ],
)
def test_dakota_failures(check, pareto, script, message):
    pareto.write("results.out", "1 mass 2 stiffness")
    assert message in check(script, f'{DAKOTA}labeled = true\ncopy = ["results.out"]', code=1)


@pytest.mark.parametrize(
    ("command", "settings"),
    [('"sh simulate.sh"', ""), ('"sh simulate.sh x {RESULTS} | cat"', "verbatim = true")],
)
def test_a_dakota_driver_through_the_shell(check, command, settings):
    assert check("echo 1 2 >$2", DAKOTA + settings, command=command)["stiffness"] == 2
