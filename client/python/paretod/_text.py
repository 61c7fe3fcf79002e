"""Reads users' text files, however they were saved."""

import codecs
from pathlib import Path

from paretod.errors import InvalidInputError


def read_text(path: Path) -> str:
    """Takes UTF-8, UTF-16 with a byte-order mark, and else Windows-1252."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InvalidInputError(f"cannot read {path}: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InvalidInputError(f"{path} is not text in a known encoding; save it as UTF-8")
