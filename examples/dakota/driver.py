#!/usr/bin/env python3
"""A Dakota analysis driver for a cantilevered tube: driver.py PARAMETERS RESULTS.

It reads all three formats of the parameters file, and knows nothing of Paretod.
"""

import json
import math
import sys
from pathlib import Path

LENGTH = 1000.0  # mm
LOAD = 2000.0  # N, shared by the tubes
MATERIALS = {"steel": (210_000, 7.85e-6), "aluminium": (70_000, 2.7e-6)}  # MPa, kg/mm³


def read_parameters(text: str) -> dict[str, str]:
    if "DAKOTA_VARS" in text:
        pairs = (line.strip("{ }").split("=") for line in text.splitlines())
        return {tag.strip(): value.strip(' "') for tag, value in pairs}
    if text.lstrip().startswith("{"):
        return {item["label"]: str(item["value"]) for item in json.loads(text)["variables"]}
    return {line.split()[-1]: line.split()[0] for line in text.splitlines()}


def analyse(given: dict[str, str]) -> str:
    outer, tubes = float(given["diameter"]), int(given["tubes"])
    inner = outer - 2 * float(given["wall"])
    if inner <= 0:
        return "FAIL the wall fills the tube\n"
    modulus, density = MATERIALS[given["material"]]
    inertia = tubes * math.pi * (outer**4 - inner**4) / 64
    functions = {
        "mass": tubes * density * LENGTH * math.pi * (outer**2 - inner**2) / 4,
        "deflection": LOAD * LENGTH**3 / (3 * modulus * inertia),
        "stress": LOAD * LENGTH * outer / (2 * inertia),
    }
    return "".join(f"{value!r} {label}\n" for label, value in functions.items())


if __name__ == "__main__":
    parameters, results = map(Path, sys.argv[-2:])
    results.write_text(analyse(read_parameters(parameters.read_text())))
