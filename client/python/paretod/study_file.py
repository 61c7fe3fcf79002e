"""Reads the study files of the `pareto` command."""

import json
import os
import sys
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, TypeVar

from paretod import _study_wire
from paretod._text import read_text
from paretod.errors import InvalidInputError, suggestion
from paretod.study import Constraint, Lease, Objective, Stop, Study, Variable

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

T = TypeVar("T")

_KEYWORD_KEYS = ("type", "scale", "goal", "mode", "engine")
_WHOLE_NUMBER_KEYS = ("count", "evaluations", "stall", "attempts", "seed")
_SYNONYMS = {
    "float": "real",
    "integer": "int",
    "boolean": "bool",
    "minimise": "min",
    "minimize": "min",
    "maximise": "max",
    "maximize": "max",
}


def load_study(path: str | os.PathLike[str]) -> Study:
    """Reads a study from TOML or JSON. Its `[evaluator]` is left out."""
    path = Path(path)
    text = read_text(path)
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    try:
        study = _read_study(json.loads(text) if is_json else tomllib.loads(text), path)
        _study_wire.to_wire(study)  # so that a wrong value is reported with the file's name
    except (ValueError, RecursionError) as error:
        raise InvalidInputError(f"{path}: {error}") from None
    return study


def _read_study(root: Any, path: Path) -> Study:
    if not isinstance(root, dict):
        raise InvalidInputError("a study must be an object")
    if "problem" in root:
        raise InvalidInputError(
            "test problems are built into the `pareto` command; create the session with"
            " `pareto create`, and open it with Client.session"
        )
    root.pop("evaluator", None)
    root.setdefault("name", path.stem)
    study = _read(Study, root, "")
    study.variables = _read_list(Variable, root, "variables")
    study.objectives = _read_list(Objective, root, "objectives")
    study.constraints = _read_list(Constraint, root, "constraints")
    study.stop = _read(Stop, root.get("stop") or {}, "stop: ")
    study.lease = _read(Lease, root.get("lease") or {}, "lease: ")
    if not isinstance(study.parameters, dict):
        raise InvalidInputError("parameters must be a table; write [parameters]")
    if isinstance(study.start, str):
        study.start = path.absolute().parent / study.start
    return study


def _read_list(kind: type[T], root: dict[str, Any], key: str) -> list[T]:
    items = root.get(key) or []
    if not isinstance(items, list):
        raise InvalidInputError(f"{key} must be a list in square brackets")
    return [_read(kind, item, f"{key}[{index}]: ") for index, item in enumerate(items)]


def _read(kind: type[T], table: Any, where: str) -> T:
    if not isinstance(table, dict):
        raise InvalidInputError(f"{where}must be a table, such as {{ name = ... }}")
    known = {field.name: field for field in fields(kind)}  # type: ignore[arg-type]
    for key in table:
        if key not in known:
            raise InvalidInputError(f"{where}unknown key {key!r}; {suggestion(key, known)}")
    for key, field in known.items():
        if table.get(key) is None and field.default is MISSING is field.default_factory:
            raise InvalidInputError(f"{where}the key {key!r} is missing")
    return kind(**{key: _plain(key, value) for key, value in table.items() if value is not None})


def _plain(key: str, value: Any) -> Any:
    """The one spelling that the dataclasses take, of the several that a file may use."""
    if key in _KEYWORD_KEYS and isinstance(value, str):
        word = value.strip().lower()
        return _SYNONYMS.get(word, word)
    if key in _WHOLE_NUMBER_KEYS:
        whole = isinstance(value, float) and value.is_integer()
        # TOML's integers end at 2^63, so a larger seed comes in quotes.
        quoted = key == "seed" and isinstance(value, str) and value.isdigit()
        return int(value) if whole or quoted else value
    return value
