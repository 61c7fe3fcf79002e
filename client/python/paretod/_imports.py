"""Known designs as the rows of an Import."""

import csv
import io
import json
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from paretod import _frames, _outcomes
from paretod._text import read_text
from paretod._transport import Transport, in_batches
from paretod.errors import InvalidInputError, suggestion
from paretod.results import ImportSummary
from paretod.study import Study, Variable
from paretod.v1 import evaluation_pb2, service_pb2

_MOST_PROBLEMS = 100
_MOST_TITLE_LINES = 100
_TRUTHS = {"true": 1, "1": 1, "1.0": 1, "false": 0, "0": 0, "0.0": 0}
_JSON_SCALAR = r"true|false|-?(0|[1-9][0-9]{0,20})(\.[0-9]+)?([eE][-+]?[0-9]+)?"


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip().casefold())


def _read_table(text: str, first_column: str) -> list[Any]:
    """Its header is the first line that names the column, so a title may stand above it."""
    lines = io.StringIO(text).readlines()
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        dialect: dict[str, Any] = {
            "delimiter": max(",;\t", key=line.count),
            "skipinitialspace": True,
        }
        if _folded(first_column) in map(_folded, next(csv.reader([line], **dialect), [])):
            return [row for row in csv.DictReader(lines[index:], **dialect) if any(row.values())]
    raise InvalidInputError(f"no header names the column {first_column!r}")


def _read_file(path: Path, study: Study) -> list[Any]:
    text = read_text(path).strip()
    try:
        if text.startswith("["):
            return list(json.loads(text))
        return _read_table(text, study.variables[0].columns[0])
    except (ValueError, csv.Error) as error:
        raise InvalidInputError(f"{path}: {error}") from None


def _records(source: Any, study: Study) -> Iterable[Any]:
    if isinstance(source, str | os.PathLike):
        return _read_file(Path(source), study)
    if hasattr(source, "to_dict"):  # a pandas frame, which marks a gap in several ways
        return list(source.astype(object).where(source.notna(), None).to_dict("records"))
    return [source] if isinstance(source, Mapping) else list(source)


def _is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def _flattened(exported: Mapping[str, Any]) -> dict[str, Any]:
    """A row of our JSON exports, with the names that it would have as CSV."""
    cells: dict[str, Any] = {}
    for key, value in exported.items():
        if isinstance(value, Mapping):
            prefix = _frames.EXTRA_PREFIX if key == "extras" else ""
            cells |= {prefix + name: member for name, member in value.items()}
        else:
            cells[_frames.FACT_PREFIX + key] = value
    return cells


class _Row:
    """A record's cells, which are taken out by name in any letter case."""

    def __init__(self, record: Any) -> None:
        if not isinstance(record, Mapping):
            raise InvalidInputError(f"must map names to values, but is {record!r:.80}")
        if None in record:
            raise InvalidInputError("has more cells than the header")
        if isinstance(record.get("variables"), Mapping):
            record = _flattened(record)
        self.cells = {str(key).strip(): value for key, value in record.items()}
        self._spellings = {_folded(key): key for key in self.cells}

    def take(self, name: str) -> Any:
        """None if it is absent or blank."""
        key = name if name in self.cells else self._spellings.get(_folded(name), name)
        value = self.cells.pop(key, None)
        return None if _is_blank(value) else value

    def take_fact(self, name: str) -> Any:
        return self.take(_frames.FACT_PREFIX + name) or self.take(name)


def _number(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(
            f"{name!r} is not a number: {value!r:.80} (`pareto import` reads decimal commas)"
        ) from None


def _encode(variable: Variable, column: str, value: Any) -> float:
    if value is None:
        raise InvalidInputError(f"there is no value for {column!r}")
    if variable.choices is None and variable.type != "bool":
        return _number(column, value)
    known = _TRUTHS
    if variable.choices is not None:
        known = {choice: index for index, choice in enumerate(variable.choices)}
    word = str(value).strip()
    # Our exports put an apostrophe before text that a spreadsheet would take for a formula.
    for spelling in (word, word.removeprefix("'")):
        if spelling in known:
            return known[spelling]
    if len(alike := [key for key in known if _folded(key) == _folded(word)]) == 1:
        return known[alike[0]]
    raise InvalidInputError(f"{column!r} cannot be {value!r:.80}; {suggestion(word, known)}")


def _design(row: _Row, study: Study) -> evaluation_pb2.Design:
    design = evaluation_pb2.Design()
    for variable in study.variables:
        columns = variable.columns
        array = row.take(variable.name) if variable.count is not None else None
        values = [row.take(column) for column in columns] if array is None else array
        if not hasattr(values, "__len__") or len(values) != len(columns):
            raise InvalidInputError(f"{variable.name!r} must be a list of {len(columns)} values")
        design.values.extend(map(_encode, [variable] * len(columns), columns, values))
    return design


def _extra(value: Any) -> Any:
    """In a CSV file a number is text too."""
    if isinstance(value, str) and re.fullmatch(_JSON_SCALAR, value):
        return json.loads(value)
    return value


def _to_wire(record: Any, study: Study) -> service_pb2.ImportRow:
    row = _Row(record)
    message = service_pb2.ImportRow(design=_design(row, study))
    outputs = {name: row.take(name) for name in study.output_names}
    for constraint in study.constraints:
        row.take(constraint.name)  # the server works out those that are expressions
    facts = {name: row.take_fact(name) for name in ("id", *_frames.FACTS)}
    missing = [name for name, value in outputs.items() if value is None]
    if facts["status"] == "failed":
        kind = f"FAILURE_KIND_{facts['failure']}".upper()
        failure = _outcomes.failure(
            str(facts["reason"] or "imported as failed"),
            str(facts["detail"] or ""),
            getattr(evaluation_pb2, kind, evaluation_pb2.FAILURE_KIND_ERROR),
        )
        message.failure.CopyFrom(failure.failure)
    elif not missing:
        values = [_number(name, value) for name, value in outputs.items()]
        message.outputs.CopyFrom(_outcomes.ordered(values, study))
        message.extras_json = _outcomes.extras_json(
            {
                name.removeprefix(_frames.EXTRA_PREFIX): _extra(value)
                for name, value in row.cells.items()
                if not _is_blank(value)
            }
        )
    elif len(missing) < len(outputs):
        raise InvalidInputError(f"there are some outputs, but no {missing[0]!r}; give all or none")
    return message


class Import:
    """Rows are numbered from 1 in messages."""

    def __init__(self, source: Any, study: Study) -> None:
        self._session = study.name
        self._where = f"{source}, row" if isinstance(source, str | os.PathLike) else "row"
        self._rows: list[tuple[int, service_pb2.ImportRow]] = []
        self._unreadable: list[tuple[int, str]] = []
        for number, record in enumerate(_records(source, study), start=1):
            try:
                self._rows.append((number, _to_wire(record, study)))
            except InvalidInputError as error:
                self._unreadable.append((number, str(error)))

    def check_readable(self) -> None:
        self._refuse(self._summary([], self._unreadable))

    def send(self, transport: Transport, skip_invalid: bool) -> ImportSummary:
        if not skip_invalid:
            # The rows may take several calls, and one bad row must keep them all out.
            self._refuse(self._call(transport, validate_only=True))
        return self._call(transport, validate_only=False)

    def _call(self, transport: Transport, validate_only: bool) -> ImportSummary:
        replies = []
        problems = list(self._unreadable)
        for batch in in_batches(self._rows, lambda numbered: numbered[1].ByteSize()):
            request = service_pb2.ImportRequest(
                session=self._session,
                rows=[row for _, row in batch],
                skip_invalid=True,
                validate_only=validate_only,
            )
            replies.append(transport.call(request, service_pb2.ImportResponse))
            problems += [(batch[found.row][0], found.message) for found in replies[-1].problems]
        return self._summary(replies, problems)

    def _summary(
        self, replies: list[service_pb2.ImportResponse], problems: list[tuple[int, str]]
    ) -> ImportSummary:
        first = sorted(problems)[:_MOST_PROBLEMS]
        return ImportSummary(
            evaluated=sum(reply.evaluated for reply in replies),
            queued=sum(reply.queued for reply in replies),
            known=sum(reply.known for reply in replies),
            invalid=sum(reply.invalid for reply in replies) + len(self._unreadable),
            problems=[f"{self._where} {number}: {message}" for number, message in first],
        )

    @staticmethod
    def _refuse(summary: ImportSummary) -> None:
        if summary.invalid:
            headline = f"nothing was imported, since {summary.invalid} of the rows do not fit:"
            raise InvalidInputError("\n  ".join([headline, *summary.problems[:10]]))
