"""Rows that sum up a table, and must not compete with its designs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from moolab.core.inputs import Floats, Indices
from moolab.files.numerals import Numerals, is_number
from moolab.files.rows import Rows
from moolab.trace.words import listing

_TOTAL = r"(?:grand |sub-?)?totals?|totale|totaal|sum|summe|somme|suma|gesamt|итого|合计|合計"
_MEAN = r"average|avg|mittelwert|durchschnitt|moyenne|promedio"
_SURE = re.compile(rf"(?:{_TOTAL}|{_MEAN})\W*", re.I)
#: These could be names too: Max, or a filter called median.
_PERHAPS = re.compile(r"(?:mean|median|min|max|minimum|maximum|all|overall)\W*|total\b.*", re.I)
_SPREAD = re.compile(r"(?:std|sd|st\.? ?dev|std\.? ?dev|standard deviation|count)\W*", re.I)
_SUMMARIES: dict[str, Any] = {"min": np.min, "max": np.max, "med": np.median}


def without_totals(rows: Rows, body: Indices, width: int, notes: list[str]) -> Indices:
    """`body` without the last rows, if both their labels and their values show them to be totals."""
    end = len(body)
    while end > 1 and any(
        p.fullmatch(_label(rows[body[end - 1]])) for p in (_SURE, _PERHAPS, _SPREAD)
    ):
        end -= 1
    if end == len(body):
        return body
    columns = [Numerals(rows.column(k, body).tolist()) for k in range(width)]
    values = [c.values(min(c.proven, default="."))[0] for c in columns if c.has_numbers]
    for j in range(end, len(body)):
        label = _label(rows[body[j]])
        matches = [_sums_up(label, v[j], v[:j]) for v in values if np.isfinite(v[j])]
        sure = _SURE.fullmatch(label)
        if (any(matches) if sure else j > 1 and all(matches)) or not matches:
            notes.append(f"Left out as totals: {listing(map(rows.quote, body[j:]), 3)}.")
            return body[:j]
        if sure:
            raise ValueError(
                f"{rows.quote(body[j])} is called {label!r}, but does not sum up the rows above: "
                "delete it, or rename it if it is a design"
            )
    return body


def _label(row: list[str]) -> str:
    return next((cell for cell in row if cell and not is_number(cell)), "")


def _sums_up(label: str, value: float, above: Floats) -> bool:
    if not len(above := above[np.isfinite(above)]):
        return False
    own = _SUMMARIES.get(label[:3].lower())
    summaries: list[Any] = [own] if own else [np.sum, np.mean]
    places = len(np.format_float_positional(value).partition(".")[2])
    return any(np.isclose(value, f(above), rtol=1e-3, atol=0.5 * 10.0**-places) for f in summaries)


def suspected_totals(texts: Sequence[Sequence[str]], numbers: Sequence[Floats]) -> list[int]:
    """The rows that are kept although they look like totals: by their label, or by their values."""
    found = {
        i
        for cells in texts
        if _SURE.search("\n".join(cells))
        for i, cell in enumerate(cells)
        if _SURE.fullmatch(cell)
    }
    with np.errstate(all="ignore"):
        sums = [np.isclose(v[-1], v[:-1].sum(), rtol=1e-6, atol=0) for v in numbers if len(v) > 3]
    return sorted(found | ({len(numbers[0]) - 1} if len(sums) > 1 and all(sums) else set()))
