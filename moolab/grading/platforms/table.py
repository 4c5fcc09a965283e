"""CSV files as platforms and spreadsheets write them, and changing one cell of such a file.

The `csv` module forgets quotes, line ends and the encoding, so it cannot put the rest back as it was.
"""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from moolab.files.escaping import csv_cell

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


class Table:
    """`rows` has every row as text, the header first, each at least as long as the header."""

    def __init__(self, path: Path) -> None:
        data = path.read_bytes()
        self._mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
        text, self._encoding = _decoded(data[len(self._mark) :], _MARKS.get(self._mark, "utf-8"))
        if not text.strip() or "\0" in text:
            raise ValueError(f"{path} is not a CSV file: export or save it as one")
        first = re.sub(r'"[^"]*"', "", text).splitlines()[0]
        self.separator = max(",;\t", key=first.count)
        self._raw, self._ends = _split(text, self.separator)
        width = len(self._raw[0])
        self.rows = [[*map(_unquoted, raw), *[""] * (width - len(raw))] for raw in self._raw]
        self.header = [title.strip() for title in self.rows[0]]

    def put(self, row: int, column: int, text: str) -> None:
        """Change one cell. It is quoted if it was, or must be."""
        raw = self._raw[row]
        raw += [""] * (column + 1 - len(raw))
        quoted = raw[column].startswith('"') or self.separator in text
        raw[column], self.rows[row][column] = f'"{text}"' if quoted else text, text

    def content(self) -> bytes:
        lines = zip(map(self.separator.join, self._raw), self._ends, strict=True)
        return self._mark + "".join(map("".join, lines)).encode(self._encoding)


def _decoded(data: bytes, likely: str) -> tuple[str, str]:
    """The text, and an encoding that gives the same bytes back."""
    for encoding in (likely, "cp1252"):
        try:
            return data.decode(encoding), encoding
        except UnicodeError:
            continue
    return data.decode("latin-1"), "latin-1"


def _split(text: str, separator: str) -> tuple[list[list[str]], list[str]]:
    """Each row's cells exactly as they are written, and each row's line end."""
    cell = re.compile(rf'((?:"[^"]*")*[^{separator}\r\n]*)({separator}|\r\n|\r|\n|\Z)')
    rows: list[list[str]] = [[]]
    ends = []
    for found in cell.finditer(text):
        rows[-1].append(found[1])
        if found[2] != separator:
            ends.append(found[2])
            if found.end() == len(text):
                break
            rows.append([])
    return rows, ends


def _unquoted(raw: str) -> str:
    return raw[1:-1].replace('""', '"') if raw.startswith('"') and raw.endswith('"') else raw


def number_in(cell: str) -> float | None:
    """The number in a cell, with a decimal point or comma.

    >>> number_in("2,5"), number_in(" -1 "), number_in("nan"), number_in("")
    (2.5, -1.0, None, None)
    """
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """A CSV file in which text stays text. Excel needs the byte-order mark to read UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")
