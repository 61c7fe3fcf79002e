"""Runs the finite-element examples with two engines, through a real server."""

import csv
import io
import re
import shutil
import subprocess
from pathlib import Path

EXAMPLES = Path(__file__).parents[3] / "examples"


def compare(
    pareto: Path, folder: Path, example: str, engines: list[str], stages: list[int]
) -> dict[str, list[float]]:
    """For each engine, its hypervolume at each stage as a ratio to that of all results together."""
    copy = shutil.copytree(EXAMPLES / example, folder / example, dirs_exist_ok=True)
    text = (copy / f"{example}.toml").read_text()
    text = re.sub(r"\[stop\][^[]*", f"[stop]\nevaluations = {stages[-1]}\n\n", text)
    database = f"--db={copy / 'sessions.db'}"
    for engine in engines:
        study = copy / f"{engine}.toml"
        study.write_text(f'engine = "{engine}"\nseed = 1\n{text}')
        subprocess.run(
            [pareto, "run", study, database, "--jobs=1"], check=True, stdout=subprocess.DEVNULL
        )
    options = [f"--sessions={','.join(engines)}", f"--at={','.join(map(str, stages))}", database]
    table = subprocess.check_output(
        [pareto, "race", *options, "--show=runs", "--format=csv"], text=True
    )
    rows = list(csv.DictReader(io.StringIO(table)))
    return {
        engine: [float(row["hypervolume_ratio"]) for row in rows if row["engine"] == engine]
        for engine in engines
    }
