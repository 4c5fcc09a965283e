"""Numbers as people write them: decimal commas, grouped thousands, units and missing values."""

from __future__ import annotations

import re
import unicodedata
from functools import cached_property

import numpy as np
import pandas as pd

from moolab.core.inputs import Floats, Mask

_OTHER = {".": ",", ",": "."}
_MISSING = re.compile(r"|[-–—?.]+|[+-]?nan|n/?a|n\.a\.|<na>|null|none|missing|#[a-z/0]+[!?]?", re.I)
_UNIT = re.compile(
    r"([+-]?)([$€£¥₹]?) ?([+-]?[\d.,](?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?)(| ?[%€$£°]\w?| [^\W\d]\S{0,7})"
)
#: 1,250 and 1.250: a thousand and a quarter, or one and a quarter.
_TWO_WAYS = re.compile(r"(?<![\d.,' ])[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])")


def _grammar(mark: str) -> str:
    group = f"[{_OTHER[mark]}' ]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}|\d+)"  # or lakhs
    return rf"[+-]?(?:(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:(?:e[+-]?|d[+-])\d+)?|inf|infinity)"


_NUMBER = {mark: re.compile(_grammar(mark), re.I) for mark in ".,"}


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or stands for a missing value."""
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Whether a cell is a number in some spelling, with or without a unit.

    >>> [is_number(cell) for cell in ("1.234,5", "−3 kg", "$12", "1,", "2024-01-31", "1_2")]
    [True, True, True, False, False, False]
    """
    return bool(_marks(_without_unit(cell)[0])) and not cell.endswith(",")


def _marks(numeral: str) -> list[str]:
    """The decimal marks with which `numeral` is a number."""
    return [mark for mark, grammar in _NUMBER.items() if grammar.fullmatch(numeral)]


def _without_unit(cell: str) -> tuple[str, str]:
    if not cell.isascii():
        cell = cell.translate(str.maketrans("−–’", "--'")).replace("∞", "inf")
        powers = re.search(r"\d[²³¹⁰-⁹½¼¾]", cell)  # NFKC would make 10² into 102
        cell = cell if powers else unicodedata.normalize("NFKC", cell)
    if match := _UNIT.fullmatch(cell):
        return match[1] + match[3], match[2] + match[4].strip()
    return cell, ""


def _value(numeral: str, mark: str) -> float:
    marks = _marks(numeral)
    if not marks:
        return np.nan
    mark = mark if mark in marks else marks[0]
    return float(re.sub(f"[^\\w+{mark}-]", "", numeral).replace(",", ".").lower().replace("d", "e"))


class Numerals:
    """The cells of a column, on their way to being numbers. It costs O(n)."""

    def __init__(self, cells: list[str]) -> None:
        self.cells = cells
        self.text = "\n".join(cells)

    @cached_property
    def _plain(self) -> Floats | None:
        """The values, if `float` reads every cell with its one mark as a point. This is quick."""
        if "_" in self.text or ("," in self.text and "." in self.text):
            return None
        cells = [cell.replace(",", ".") for cell in self.cells] if "," in self.text else self.cells
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            return None

    @cached_property
    def _distinct(self) -> tuple[np.ndarray, list[str], list[str], list[str]]:
        """For each row the position of its cell; the distinct cells; their numerals; their units."""
        codes, cells = pd.factorize(np.array(self.cells, dtype=object))
        parts = [_without_unit(cell) for cell in cells]
        return codes, list(cells), [part[0] for part in parts], [part[1] for part in parts]

    @cached_property
    def unit(self) -> str:
        """The unit that most of the numbers carry."""
        if self._plain is not None:
            return ""
        codes, _, numerals, units = self._distinct
        carried = pd.Series(
            [u if _marks(n) else None for n, u in zip(numerals, units, strict=True)]
        )
        return str(next(iter(carried.take(codes).mode()), ""))

    @cached_property
    def proven(self) -> set[str]:
        """The decimal marks that some cell proves, as 12,5 and 1.234.567 prove the comma."""
        if self._plain is not None:
            mark = "," if "," in self.text else "."
            marked = (cell for cell in self.cells if mark in cell) if mark in self.text else ()
            return {mark} if any(not _TWO_WAYS.search(cell) for cell in marked) else set()
        readings = map(_marks, self._distinct[2])
        return {marks[0] for marks in readings if len(marks) == 1}

    def two_ways(self) -> int | None:
        """The first row whose value depends on which mark is the decimal one."""
        if "," not in self.text and "." not in self.text:
            return None
        rows = (
            i for i, cell in enumerate(self.cells) if _TWO_WAYS.search(cell) and is_number(cell)
        )
        return next(rows, None)

    def values(self, mark: str) -> tuple[Floats, Mask]:
        """The numbers, with NaN where there is none; and which cells hold other text."""
        if self._plain is not None and _OTHER[mark] not in self.text:
            return self._plain, np.zeros(len(self.cells), dtype=bool)
        codes, cells, numerals, units = self._distinct
        values = np.array([_value(numeral, mark) for numeral in numerals])
        values[(np.array(units) != self.unit) & (values != 0)] = np.nan  # 500 g among kg
        text = np.isnan(values) & ~np.array([is_missing(cell) for cell in cells])
        return values[codes], text[codes]

    @cached_property
    def has_numbers(self) -> bool:
        """Whether any cell is a number."""
        if self._plain is not None:
            return not np.isnan(self._plain).all()
        starts = re.finditer(r"(?im)^[^\w\n]{0,3}(?:\d|inf|∞).*", self.text)
        return any(is_number(start[0]) for start in starts)


def decimal_mark(
    column: Numerals, given: str | None, elsewhere: set[str], separator: str | None
) -> str | None:
    """The decimal mark of a column, or None if it matters and cannot be told.

    The column's own cells decide; then the mark `given` by the user; then those proven `elsewhere`
    in the file; then the habit that goes with the `separator`, which is None for a workbook.
    """
    own = column.proven
    if (len(own) == 1 and separator) or (row := column.two_ways()) is None:
        return min(own, default=".")
    written = "," if "," in column.cells[row] else "."
    if separator is None and written == ".":  # a workbook's own number, unless typed as text
        return "." if own == {"."} or "," not in column.text else given
    if own:
        return min(own) if len(own) == 1 else given
    if given or len(elsewhere) == 1:
        return given or min(elsewhere)
    if separator == ";" and not elsewhere:  # beside 980, 1.250 is hardly one and a quarter
        return None if re.search(r"(?m)^[+-]?\d{2,3}$", column.text) else written
    return "." if written == "." or (separator == "," and not elsewhere) else None
