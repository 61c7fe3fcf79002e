"""Compares the files of examples/dakota under both tools, and exits with 1 if any differ."""

import difflib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from driver import read_parameters
from harness import BUILD, ROOT, Pareto

DAKOTA = BUILD / "dakota-venv" / "bin" / "dakota"
EXAMPLE = ROOT / "examples" / "dakota"
DESIGNS = 10


def run_dakota(pareto, form):
    """Returns the parameters files of its first evaluations."""
    study = (EXAMPLE / "tube.in").read_text()
    study = study.replace(
        "evaluations = 200", f"evaluations = {DESIGNS} population_size = {DESIGNS}"
    )
    study = study.replace("fork", f"fork file_tag file_save parameters_format {form}")
    pareto.write("tube.in", study)
    subprocess.run([DAKOTA, "tube.in"], cwd=pareto.folder, check=True, stdout=subprocess.DEVNULL)
    return [(pareto.folder / f"params.in.{n + 1}").read_text() for n in range(DESIGNS)]


def run_paretod(pareto, form, designs):
    names = ("diameter", "tubes", "material", "wall")
    rows = [names, *([design[name] for name in names] for design in designs)]
    pareto.write("designs.csv", "".join(",".join(row) + "\n" for row in rows))
    study = (EXAMPLE / "tube.toml").read_text().replace("standard", form)
    pareto.write("tube.toml", f'start = "designs.csv"\n{study}')
    pareto("run", "tube.toml", "--evaluations", DESIGNS, "--scratch", "runs", "--keep", "always")
    return [(pareto.folder / f"runs/tube/{n + 1}/params.in").read_text() for n in range(DESIGNS)]


def comparable(text, form):
    """Text byte for byte; JSON whatever its layout."""
    if form == "json":
        text = json.dumps(json.loads(text), indent=1, sort_keys=True)
    return text.splitlines(keepends=True)


def compare(form):
    with tempfile.TemporaryDirectory() as folder:
        pareto = Pareto(folder, {"PARETO_SPOOL": Path(folder) / "spool"})
        pareto.write("driver.py", (EXAMPLE / "driver.py").read_bytes()).chmod(0o755)
        theirs = run_dakota(pareto, form)
        ours = run_paretod(pareto, form, map(read_parameters, theirs))
    differences = [
        "".join(difflib.unified_diff(comparable(a, form), comparable(b, form), "Dakota", "Paretod"))
        for a, b in zip(theirs, ours, strict=True)
    ]
    print(f"{form}: {differences.count('')} of {DESIGNS} parameters files agree")
    print(max(differences), end="")
    return not any(differences)


if __name__ == "__main__":
    verdicts = [compare(form) for form in ("standard", "aprepro", "json")]
    sys.exit(0 if all(verdicts) else 1)
