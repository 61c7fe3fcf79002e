"""A study in code. The fields are the keys of a study file, which docs/study-file.md explains."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import timedelta
from typing import Any, Literal

# Seconds, or text such as "90s", "1h30m" or "7d".
Duration = float | str | timedelta


@dataclass
class Variable:
    """Something to choose: real unless `type`, `values` or `choices` says otherwise."""

    name: str
    min: float | None = None
    max: float | None = None
    _: KW_ONLY
    type: Literal["real", "int", "bool", "values", "choice"] = "real"
    step: float | None = None
    scale: Literal["linear", "log"] = "linear"
    values: Sequence[float] | None = None
    choices: Sequence[str] | None = None
    count: int | None = None  # makes it an array
    unit: str = ""

    def __post_init__(self) -> None:
        if self.choices is not None and self.type == "real":
            self.type = "choice"
        if self.values is not None and self.type in ("real", "int"):
            self.type = "values"

    @property
    def columns(self) -> list[str]:
        """["width"], or ["cell[0]", "cell[1]"] for an array."""
        if self.count is None:
            return [self.name]
        return [f"{self.name}[{index}]" for index in range(self.count)]

    def decode(self, number: float) -> float | int | bool | str:
        """The value that one number of a design stands for."""
        if self.choices is not None:
            return self.choices[int(number)]
        if self.type == "bool":
            return bool(number)
        if self.type == "int" or (self.values and all(value % 1 == 0 for value in self.values)):
            return int(number)
        return number


@dataclass
class Objective:
    """An output to minimise or maximise. `min` and `max` act as constraints."""

    name: str
    goal: Literal["min", "max"] = "min"
    _: KW_ONLY
    epsilon: float | None = None
    min: float | None = None
    max: float | None = None
    reference: float | None = None
    unit: str = ""


@dataclass
class Constraint:
    """Limits on an output, or on an expression of the variables that every issued design meets."""

    name: str
    _: KW_ONLY
    min: float | None = None
    max: float | None = None
    expression: str = ""
    unit: str = ""


@dataclass(kw_only=True)
class Stop:
    """A session finishes at the first of these rules that it meets."""

    evaluations: int | None = None
    time: Duration | None = None
    stall: int | None = None


@dataclass(kw_only=True)
class Lease:
    """How long an evaluator may be silent, and how often a candidate is issued before it fails."""

    duration: Duration = 60
    attempts: int = 3


@dataclass
class Study:
    """What to optimise. It is checked when a session is created from it."""

    name: str
    variables: Sequence[Variable]
    objectives: Sequence[Objective]
    constraints: Sequence[Constraint] = ()
    _: KW_ONLY
    engine: str = "auto"
    mode: Literal["async", "generational"] = "async"
    seed: int | None = None
    noisy: bool = False
    parameters: Mapping[str, Any] = field(default_factory=dict)
    stop: Stop = field(default_factory=Stop)
    lease: Lease = field(default_factory=Lease)
    # Known designs: what `Session.import_designs` takes.
    start: Sequence[Mapping[str, Any]] | str | os.PathLike[str] = ()

    @property
    def output_names(self) -> list[str]:
        """What an evaluator reports: the objectives, then the constraints with no expression."""
        reported = [constraint for constraint in self.constraints if not constraint.expression]
        return [output.name for output in self.objectives] + [output.name for output in reported]

    def decode(self, design: Sequence[float]) -> dict[str, Any]:
        """A design by name: {"width": 12.5, "steel": "S235", "cell": [True, False]}."""
        numbers: Iterator[float] = iter(design)
        return {
            variable.name: variable.decode(next(numbers))
            if variable.count is None
            else [variable.decode(next(numbers)) for _ in range(variable.count)]
            for variable in self.variables
        }
