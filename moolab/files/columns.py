"""A table as it was read: each column's cells and numbers, and how to pick the objectives."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moolab.core.inputs import Floats, Indices, Mask
from moolab.files.header import counts_rows
from moolab.trace.words import listing

#: For a command that chose the objectives itself, and met a cell that is no number.
ADVICE = "; if that column is no objective, name the objectives with --min and --max"


@dataclass(frozen=True, eq=False)
class Column:
    """One column, both as text and as numbers."""

    name: str  #: never empty, and no other column's
    heading: str  #: as the header has it
    cells: list[str]
    values: Floats  #: NaN where a cell is no number
    is_text: Mask  #: the cells that are neither numbers nor missing
    doubt: str = ""  #: why the values cannot be trusted, if they cannot

    @property
    def is_numeric(self) -> bool:
        """Whether it has numbers, and no more words than numbers."""
        return bool(np.count_nonzero(~np.isnan(self.values)) >= max(self.is_text.sum(), 1))


@dataclass(frozen=True, eq=False)
class Table:
    """The table in a user's file."""

    source: str
    columns: list[Column]
    lines: Indices  #: where each row stands in the file, from 1
    dividers: Indices  #: the lines of comments and repeated headers
    separator: str | None  #: None for a workbook
    has_header: bool
    notes: list[str]  #: what was left out or guessed

    def find(self, name: str) -> Column:
        """The column with this name, in any letter case; or else at this position, from 1."""
        for same in (str, plain):
            found = [c for c in self.columns if same(name) in (same(c.name), same(c.heading))]
            if len(found) == 1:
                return found[0]
            if found:
                positions = listing(self.columns.index(column) + 1 for column in found)
                raise ValueError(
                    f"{self.source}: columns {positions} are all called {name!r}: give a position"
                )
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        names = {plain(column.name): column.name for column in self.columns}
        close = difflib.get_close_matches(plain(name), names, n=1)
        hint = f" Did you mean {names[close[0]]!r}?" if close else ""
        known = listing((repr(column.name) for column in self.columns), 20)
        raise ValueError(f"{self.source} has no column {name!r}, only {known}.{hint}")

    def objectives(self, names: Sequence[str], but: Sequence[Column] = ()) -> list[Column]:
        """The columns named; or else the numeric ones, `but` for some and for bare row numbers."""
        chosen = [self.find(name) for name in names]
        if twice := [column.name for column in chosen if chosen.count(column) > 1]:
            raise ValueError(f"the column {twice[0]!r} is named twice as an objective")
        first = self.columns[0]
        index = [first] if first.heading in ("", "#") and counts_rows(first.cells) else []
        chosen = chosen or [c for c in self.columns if c.is_numeric and c not in [*but, *index]]
        if not chosen:
            example = self.cell(self.columns[-1], 0)
            raise ValueError(f"{self.source} has no column of numbers: {example}")
        return chosen

    def numbers(self, columns: Sequence[Column], advice: str = "") -> Floats:
        """These columns as a matrix. Every cell must be a number."""
        for column in columns:
            if column.doubt:
                raise ValueError(f"{self.source}: {column.doubt}")
            if len(bad := np.flatnonzero(np.isnan(column.values))):
                more = f", and so on line {listing(self.lines[bad[1:]], 5)}" if len(bad) > 1 else ""
                raise ValueError(
                    f"{self.source}: {self.cell(column, bad[0])}, where a number is needed"
                    f"{more}{advice}"
                )
        return np.column_stack([column.values for column in columns])

    def check_finite(self, columns: Sequence[Column], used: str) -> None:
        """Refuse an infinite value, which can be ranked but not `used` in some other way."""
        for column in columns:
            if len(rows := np.flatnonzero(np.isinf(column.values))):
                raise ValueError(
                    f"{self.source}: {self.cell(column, rows[0])}, which cannot be {used}"
                )

    def cell(self, column: Column, row: int) -> str:
        """A cell and its place, for a message."""
        text = column.cells[row]
        holds = f"has {text[:40]!r}" if text else "is empty"
        return f"line {self.lines[row]}, column {column.name!r} {holds}"

    def choice(self, columns: Sequence[Column], maximize: Sequence[bool]) -> str:
        """A sentence or two on which columns are objectives, and which are not."""
        groups = {
            "Minimized": [c for c, most in zip(columns, maximize, strict=True) if not most],
            "Maximized": [c for c, most in zip(columns, maximize, strict=True) if most],
            "Not objectives": [c for c in self.columns if c not in columns],
        }
        return " ".join(
            f"{title}: {listing((column.name for column in group), 50)}."
            for title, group in groups.items()
            if group
        )


def plain(name: str) -> str:
    """A name without its letter case, its odd spaces and its way of storing accents."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def unused(name: str, taken: Sequence[str]) -> str:
    """`name`, with a number after it if it is taken.

    >>> unused("rank", ["cost"]), unused("rank", ["rank", "rank_2"])
    ('rank', 'rank_3')
    """
    candidates = (f"{name}_{n}" if n > 1 else name for n in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)
