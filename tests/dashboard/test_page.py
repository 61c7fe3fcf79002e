"""The dashboard and the report, in headless Chromium."""

import csv
import json
import sys

import pytest
from harness import dashboard_url
from playwright.sync_api import expect

BEAM = """
    engine = "random"
    seed = 1
    variables = [
      { name = "width", min = 1, max = 10, unit = "mm" },
      { name = "slack", min = 0, max = 1 },
      { name = "steel", choices = ["S235", "=S355, hard"] },
      { name = "hole", type = "bool", count = 2 },
    ]
    objectives = [{ name = "mass", unit = "kg" }, { name = "stiffness", goal = "max" }]
    constraints = [{ name = "stress", max = 100, unit = "MPa" }]
    stop.evaluations = 500
"""
MARKUP = "</script><!--<img src=x onerror=alert(1)><b>bold</b>"


def beam(width, slack, **_):
    return {"mass": width + slack, "stiffness": width**2, "stress": 150 / width}


def table_ids(page):
    return [int(cell) for cell in page.locator(".designs td:first-child").all_inner_texts()]


def expect_table(page, rows):
    """The table holds these rows of `pareto front`, the lightest first."""
    ids = [row["id"] for row in sorted(rows, key=lambda row: float(row["mass"]))]
    expect(page.locator(".designs td:first-child")).to_have_text(ids)


def drag(page, chart, start, end):
    """Between two places on a chart, each in pixels from its top left corner."""
    box = page.locator(chart).bounding_box()
    page.mouse.move(box["x"] + start[0], box["y"] + start[1])
    page.mouse.down()
    page.mouse.move(box["x"] + end[0], box["y"] + end[1], steps=4)
    page.mouse.up()


def brush_mass(page):
    """Drags along the first of the parallel axes, and returns a filter for the rows it selects."""
    drag(page, ".parallel", (56, 110), (56, 240))
    low, high = (
        float(page.get_by_label(f"{end} mass").input_value()) for end in ("lowest", "highest")
    )
    return lambda rows: [row for row in rows if low <= float(row["mass"]) <= high]


def download(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download CSV").click()
    with open(started.value.path(), newline="") as file:
        return list(csv.DictReader(file))


def as_values(rows):
    """Numbers as numbers, since 1e-07 and 1e-7 are the same."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return sorted([(name, value(cell)) for name, cell in row.items()] for row in rows)


def open_tab(page, name):
    page.locator(".tabs").get_by_role("link", name=name).click()


def test_a_live_session_updates_and_keeps_its_selection_and_zoom(pareto, url, evaluate, page):
    page.goto(url)
    expect(page.get_by_text("No sessions yet")).to_be_visible()
    pareto.create("beam", BEAM)
    evaluate("beam", 60, beam)
    expect(page.locator(".session .spent")).to_contain_text("60 of 500")
    page.locator(".session").click()
    front = pareto.csv("front", "beam")
    expect_table(page, front)

    select = brush_mass(page)
    assert 0 < len(select(front)) < len(front)
    expect_table(page, select(front))
    page.get_by_role("button", name="zoom", exact=True).click()
    drag(page, ".scatter", (200, 80), (600, 300))
    chosen = table_ids(page)[0]
    page.locator(".designs tbody tr").first.click()

    evaluate("beam", 90, beam)
    expect(page.locator(".spent")).to_contain_text("150 of 500")
    later = select(pareto.csv("front", "beam"))
    assert later != select(front)
    expect_table(page, later)
    assert as_values(download(page)) == as_values(later)
    expect(page.get_by_role("button", name="Reset zoom")).to_be_visible()
    expect(page.get_by_role("heading", name=f"Design {chosen} ")).to_be_visible()

    page.locator(".designs").get_by_role("button", name="stiffness").click()
    stiffest_first = sorted(later, key=lambda row: -float(row["stiffness"]))
    assert table_ids(page) == [int(row["id"]) for row in stiffest_first]

    page.get_by_label("Clear the limits on mass").click()
    for kind in ("dominated", "infeasible"):
        page.get_by_role("checkbox", name=kind).check()
    assert sorted(table_ids(page)) == list(range(1, 151))


def test_health_shows_evaluators_leases_and_failures(pareto, url, evaluate, page):
    pareto.create("beam", BEAM)
    evaluate("beam", 10, beam)
    evaluate("beam", 3, lambda **_: "no mesh", name="node2/0", host="node2")
    evaluate("beam", 1, lambda **_: "no mesh")
    evaluate("beam", 1, lambda **_: None, name="node3/0", host="node3")
    page.goto(f"{url}#/beam/health")
    expect(page.locator(".timeline .name")).to_have_text(["node1/0", "node2/0", "node3/0"])
    expect(page.locator(".failures .tag")).to_have_text(["node2 × 3", "node1 × 1"])
    expect(page.locator(".leases tbody td")).to_contain_text(["15", "node3/0", "node3", "1"])

    pareto("retry", "beam", "--failed")
    expect(page.get_by_text("No evaluation has failed")).to_be_visible()


def test_a_report_opens_from_disk_with_no_server(pareto, server, evaluate, page):
    pareto.create("beam", BEAM.replace('"random"', '"borg"'))
    for _ in range(5):
        evaluate("beam", 40, beam)
    front = pareto.csv("front", "beam")
    pareto("report", "beam", "-o", "beam.html")
    server.stop()

    page.goto((pareto.folder / "beam.html").as_uri())
    expect_table(page, front)
    select = brush_mass(page)
    assert as_values(download(page)) == as_values(select(front))
    open_tab(page, "Progress")
    expect(page.locator(".verdict")).to_contain_text("The last 40 evaluations")
    expect(page.get_by_role("heading", name="Engine: operator")).to_be_visible()
    open_tab(page, "Health")
    expect(page.locator(".timeline")).to_contain_text("200")


def test_markup_shows_as_text(pareto, url, evaluate, page):
    study = {
        "engine": "random",
        "seed": 1,
        "variables": [{"name": "x", "min": 0, "max": 1}, {"name": "c", "choices": [MARKUP, "b"]}],
        "objectives": [{"name": "f", "unit": MARKUP}, {"name": "g"}],
    }
    pareto("create", pareto.write("odd.json", json.dumps(study)))
    evaluate("odd", 100, lambda x, c: {"f": x, "g": -x}, name=MARKUP, host=MARKUP)
    evaluate("odd", 1, lambda **_: MARKUP, name=MARKUP, host=MARKUP)
    pareto("report", "odd", "-o", "odd.html")

    for address in (f"{url}#/odd", (pareto.folder / "odd.html").as_uri()):
        page.goto(address)
        page.locator(".designs tbody tr", has_text=MARKUP).first.click()
        expect(page.locator(".details dd", has_text=MARKUP)).to_have_count(2)
        expect(page.locator(".details .footnote")).to_contain_text(MARKUP)
        page.get_by_label("colour", exact=True).select_option("c")
        hover_over_a_point(page)
        expect(page.locator(".tip")).to_contain_text(MARKUP)
        open_tab(page, "Health")
        for part in (".timeline .name", ".failures strong", ".failures .tag", ".failures pre"):
            expect(page.locator(part)).to_contain_text(MARKUP)
        assert page.locator("img, b").count() == 0


def hover_over_a_point(page):
    """Moves down the middle of the scatter plot until it meets a diagonal front."""
    box = page.locator(".scatter").bounding_box()
    for y in range(150, 250, 4):
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + y)
        if page.locator(".tip").count():
            return


def study_of(objectives):
    names = ", ".join(f'{{ name = "f{i}" }}' for i in range(objectives))
    return f"""
        engine = "random"
        variables = [{{ name = "x", min = 0, max = 1 }}]
        objectives = [{names}]
        constraints = [{{ name = "g", max = 0 }}]
    """


def outputs(objectives, g=0):
    return lambda x: {"g": g * (1 + x)} | {f"f{i}": abs(x - i / 14) for i in range(objectives)}


def test_odd_sessions_say_what_is_going_on(pareto, url, evaluate, page):
    sessions = [
        ("empty", 2, None, "No results yet", "No curve yet"),
        ("failed", 2, lambda x: "crashed", "All 20 evaluations failed", "No curve yet"),
        ("infeasible", 2, outputs(2, g=1), "Nearest to feasible", "No curve yet"),
        ("single", 1, outputs(1), "Lowest f0", "Best value"),
        ("many", 15, outputs(15), "Lowest f14", "one reference point"),
    ]
    page.set_viewport_size({"width": 390, "height": 800})
    for name, objectives, function, on_front, on_progress in sessions:
        pareto.create(name, study_of(objectives))
        if function:
            evaluate(name, 20, function)
        page.goto(f"{url}#/{name}")
        for tab, text in [("Front", on_front), ("Progress", on_progress), ("Health", "Failures")]:
            expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()
            open_tab(page, tab)
            expect(page.locator(".tabs + div").get_by_text(text)).to_be_visible()
            assert page.evaluate("document.documentElement.scrollWidth") == 390, (name, tab)


def test_axes_are_labelled_in_any_units(pareto, url, evaluate, page):
    page.add_init_script(
        """window.drawn = [];
        const { fillText } = CanvasRenderingContext2D.prototype;
        CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
          drawn.push(text);
          fillText.call(this, text, ...place);
        };"""
    )
    study = """
        engine = "random"
        seed = 1
        variables = [
          { name = "x", min = 0, max = 1 },
          { name = "creep", min = 1e-27, max = 1e-23, scale = "log" },
        ]
        objectives = [{ name = "tiny" }, { name = "penalty" }, { name = "large" }]
    """

    def extremes(x, **_):
        return {"tiny": 1e-30 * x, "penalty": sys.float_info.max * (x < 0.5), "large": -1e40 * x}

    pareto.create("odd", study)
    evaluate("odd", 32, extremes)
    page.goto(f"{url}#/odd")
    expect(page.locator(".designs tbody tr")).to_have_count(32)
    assert {"5e-31", "1e-25", "2e307"} <= set(page.evaluate("drawn"))
    open_tab(page, "Progress")
    expect(page.locator(".verdict")).to_contain_text("too large to compute")


def test_a_thinned_front_says_so(pareto, url, evaluate, page):
    pareto.create("long", study_of(2))
    evaluate("long", 2500, lambda x: {"f0": x, "f1": -x, "g": 0})
    page.goto(f"{url}#/long")
    expect(page.locator(".notice", has_text="Thinned")).to_contain_text("2,000 of 2,500 front")


def test_the_page_asks_for_a_token_and_reports_a_lost_server(start_server, page):
    token = "a-token-for-reading"
    server = start_server("--http", "127.0.0.1:0", env={"PARETOD_READER_TOKEN": token})
    page.goto(dashboard_url(server))
    for attempt, outcome in [("wrong", "does not know that token"), (token, "No sessions yet")]:
        page.get_by_label("Token").fill(attempt)
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_text(outcome)).to_be_visible()
    server.stop()
    expect(page.get_by_role("status")).to_contain_text("The server does not answer")
    page.goto("about:blank")
    assert all(error.startswith("Failed to load resource") for error in page.errors)
    page.errors.clear()


def test_a_race_report_agrees_with_the_race(pareto, page):
    options = ["--problems", "zdt1,zdt2", "--seeds", 6, "--evaluations", 600]
    race = pareto.json("race", "--engines", "borg,random", *options)
    race["problems"][1]["problem"] = MARKUP
    pareto("report", "--race", "-", "-o", "race.html", input=json.dumps(race))
    page.goto((pareto.folder / "race.html").as_uri())

    expect(page.get_by_text("2 engines · 2 problems · 6 seeds · 600 evaluations")).to_be_visible()
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()
    winners = [problem["comparisons"][0]["winner"] or "undecided" for problem in race["problems"]]
    expect(page.locator(".significance td:nth-child(3)")).to_have_text(winners)
    page.get_by_role("button", name="significance").click()
    (ranking,) = (each for each in race["rankings"] if each["scheme"] == "significance")
    averages = sorted(engine["average"] for engine in ranking["engines"])
    shown = page.locator(".ranking td:nth-child(2)").all_inner_texts()
    assert list(map(float, shown)) == pytest.approx(averages, abs=0.006)
