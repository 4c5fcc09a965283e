"""Which column of a gradebook the grades go in, and how that column writes its numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from moolab.grading.personal import folded
from moolab.trace.words import count, listing

_OTHER_WORK = re.compile(
    r"exam(?!ple)|mid.?term|final|quiz|test|essay|project|attendance|participation|klausur|prufung"
    r"|review|survey|reflection|presentation|discussion"
)
_SECOND_TRY = re.compile(r"\b(?:re ?(?:sit|take|do|submi)|make ?up|correction|bonus|extra credit)")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,000 is a thousand or one


@dataclass(frozen=True)
class Column:
    """A column that holds the grades of one piece of work."""

    index: int
    title: str
    item: str  #: the name of the work, without what the platform adds to it
    out_of: str  #: the maximum as it is written, or ""
    grades: Sequence[str]  #: the cells that are not empty
    scale: str = ""  #: what it takes in place of points, if it does


def column_named(wanted: str, columns: Sequence[Column]) -> Column:
    """The one column that has `wanted` in its title."""
    found = (
        [c for c in columns if wanted in (c.title, c.item)]
        or [c for c in columns if _has_words(c.title, wanted)]
        or [c for c in columns if folded(wanted) in folded(c.title)]
    )
    if len(found) != 1:
        raise ValueError(
            f"--column {wanted!r} fits {count(len(found), 'column')} of the gradebook, "
            f"which has {titles(columns)}"
        )
    return found[0]


def column_for(sheet: str, columns: Sequence[Column]) -> Column | None:
    """The one column named after the sheet, or else a lone, empty one. It names no other work."""
    possible = [c for c in columns if not _OTHER_WORK.search(_besides(c.item, sheet))]
    named = [column for column in possible if _has_words(column.item, sheet)]
    found = named or (possible if len(columns) == 1 else [])
    if len(found) != 1 or _SECOND_TRY.search(_besides(found[0].item, sheet)):
        return None
    [only] = found
    numbers = [set(map(int, re.findall(r"\d+", name))) for name in (only.item, sheet)]
    other_number = all(numbers) and not numbers[0] & numbers[1]
    return only if named or not (only.grades or other_number) else None


def titles(columns: Iterable[Column]) -> str:
    return listing((repr(column.title) for column in columns), 30)


def words(text: str) -> list[str]:
    """The words and numbers in `text`, without case and accents.

    >>> words("Zoë B_07a")
    ['zoe', 'b', '07', 'a']
    """
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"\d+|[^\W\d_]+", "".join(letters).casefold())


def _has_words(title: str, part: str) -> bool:
    """Sheet 1 is no part of Sheet 10."""
    return _besides(title, part) != " ".join(words(title))


def _besides(title: str, part: str) -> str:
    """The words of `title` without `part`.

    >>> _besides("Quiz on HW 1", "hw1")
    'quiz on '
    """
    pattern = r"\s?".join(rf"\b{w}\b" if w.isdecimal() else w for w in words(part))
    return re.sub(rf"\b{pattern}\b", "", " ".join(words(title)))


def decimal_mark(numbers: Iterable[str]) -> str:
    """The mark of the first number that leaves no doubt about it, or "".

    >>> decimal_mark(["1,000", "1.000,5"]), decimal_mark(["7.25"]), decimal_mark(["1,000", "12"])
    (',', '.', '')
    """
    for number in map(str.strip, numbers):
        found = re.fullmatch(r"[\d\s.,'’]*([.,])\d+", number)
        if found and number.count(found[1]) == 1 and not _AMBIGUOUS.fullmatch(number):
            return found[1]
    return ""


def number_with(mark: str, text: str) -> float | None:
    """The number in `text`, where `mark` is the decimal mark and any other groups the thousands.

    >>> number_with(".", "1,000"), number_with(",", "1 000,5"), number_with(".", "EX")
    (1000.0, 1000.5, None)
    """
    plain = re.sub(r"[\s'’.,]", lambda found: "." * (found[0] == mark), text)
    return float(plain) if re.fullmatch(r"-?\d*\.?\d+", plain) else None
