"""Keeps results on disk while the server cannot take them."""

import contextlib
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from google.protobuf import json_format

from paretod.v1.evaluation_pb2 import Result

log = logging.getLogger("paretod")


def _folder() -> Path:
    """The one that `pareto work` has too. Neither reads the other's files."""
    if given := os.environ.get("PARETO_SPOOL"):
        return Path(given).absolute()
    state = os.environ.get("XDG_STATE_HOME", "")
    if not os.path.isabs(state):
        state = os.path.expanduser("~/.local/state")
    return Path(state, "pareto", "spool")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def _write_durably(path: Path, text: str) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(".new", dir=path.parent)
    try:
        with open(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(descriptor)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class Spool:
    """One session's undelivered results: a file of JSON for each, named after its lease.

    Many evaluators may share the folder without locks, since telling a result twice is harmless.
    """

    def __init__(self, session_uid: str) -> None:
        self._folder = _folder()
        self._prefix = _digest(session_uid)
        self._kept: set[str] = set()  # lease tokens

    def keep(self, result: Result) -> None:
        if result.lease_token in self._kept:
            return
        self._kept.add(result.lease_token)
        try:
            _write_durably(self._path(result.lease_token), json_format.MessageToJson(result))
        except OSError as error:
            log.warning("the result of candidate %d is not on disk: %s", result.candidate_id, error)

    def forget(self, lease_token: str) -> None:
        if lease_token in self._kept:
            self._kept.remove(lease_token)
            with contextlib.suppress(OSError):
                self._path(lease_token).unlink()

    def collect(self, deliver: Callable[[Result], object]) -> None:
        """Passes on what other evaluators have left, and removes it unless `deliver` raises."""
        try:
            paths = sorted(self._folder.glob(f"{self._prefix}-*.json"))
        except OSError:
            return
        for path in paths:
            try:
                result = json_format.Parse(path.read_bytes(), Result(), ignore_unknown_fields=True)
            except OSError:  # another evaluator was faster
                continue
            except (json_format.ParseError, UnicodeDecodeError):
                log.warning("%s is damaged, and is set aside", path)
                with contextlib.suppress(OSError):
                    path.replace(f"{path}.damaged")
                continue
            if result.lease_token not in self._kept:
                deliver(result)
                with contextlib.suppress(OSError):
                    path.unlink()

    def _path(self, lease_token: str) -> Path:
        return self._folder / f"{self._prefix}-{_digest(lease_token)}.json"
