"""Mistakes that many of the course's sheets look for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from moolab.core.inputs import Floats, Indices
from moolab.grading.diagnosis import Mistake

#: Whether `a` beats `b`, along their last axis. `beats(F[:, None], F)` compares all pairs of rows.
Beats: TypeAlias = Callable[[Floats, Floats], Any]


def pareto(a: Floats, b: Floats) -> Any:
    return (a <= b).all(axis=-1) & (a < b).any(axis=-1)


def ranks_by(beats: Beats, F: Floats) -> Indices:
    """The ranks under this idea of dominance. Rows that beat each other get none, which is 0."""
    beaten = beats(F[:, None], F) & ~np.eye(len(F), dtype=bool)
    rank = np.zeros(len(F), dtype=int)
    while (front := (rank == 0) & ~beaten[rank == 0].any(axis=0)).any():
        rank[front] = rank.max() + 1
    return rank


#: Wrong ideas of dominance, by name, with advice.
MISREADINGS: dict[str, tuple[str, Beats]] = {
    "maximizing": (
        "Every objective is minimized here, so the smaller value is the better one.",
        lambda a, b: pareto(b, a),
    ),
    "strictly better everywhere": (
        "That is strict dominance. A design that ties in one objective and loses in another is "
        "dominated too.",
        lambda a, b: (a < b).all(axis=-1),
    ),
    "equal points dominating each other": (
        "Being no worse is only half of the definition: copies do not dominate each other.",
        lambda a, b: (a <= b).all(axis=-1),
    ),
    "only two objectives": (
        "Every objective counts, however many there are.",
        lambda a, b: pareto(a[..., :2], b[..., :2]),
    ),
    "values cut to whole numbers": (
        "Objectives may have decimals, and a small difference is still a difference.",
        lambda a, b: pareto(np.trunc(a), np.trunc(b)),
    ),
}


def misread_dominance(way: str, answer: Callable[..., Any]) -> list[Mistake]:
    """A mistake for each wrong idea of dominance. Its function `way` is `answer(beats, ...)`."""
    spotted: dict[str, Any] = {
        name: {way: partial(answer, b)} for name, (_, b) in MISREADINGS.items()
    }
    return [
        *(Mistake(name, MISREADINGS[name][0], **spotted[name]) for name in spotted),
        UNPACKS_TWO,
    ]


def raised(text: str) -> Callable[..., bool]:
    """A `recognise` for an exception whose name or message holds `text`."""
    return lambda got, *args: isinstance(got, str) and text in got


def is_nan(got: Any) -> bool:
    """Whether an answer shows 0 / 0, as Python raises it or as numpy returns it."""
    return "ZeroDivision" in got if isinstance(got, str) else bool(np.isnan(got).any())


def rows_for_indices(table: int = 0, due: Callable[..., Any] = lambda *args: ()) -> Mistake:
    """For an answer that should hold row numbers of the argument at position `table`.

    If copies of a row can fare differently, `due(*args)` gives the right numbers. A row is then
    taken for one of those, where it can be.
    """

    def numbered(got: Any, *args: Any) -> Any:
        rows: list[Any] = args[table].tolist()
        if got and not isinstance(got[0], list):
            return rows.index(got)
        found, right = [], due(*args)
        for row in got:
            found.append(next((i for i in right if rows[i] == row), rows.index(row)))
            rows[found[-1]] = None  # a copy is another row
        return found

    advice = "Return row numbers, counted from 0, and not the rows' values."
    return Mistake("rows in place of indices", advice, undo=numbered, kind="form")


UNPACKS_TWO = Mistake(
    "only two objectives",
    MISREADINGS["only two objectives"][0],
    recognise=raised("values to unpack (expected 2"),
)
MASK_FOR_INDICES = Mistake(
    "a mask in place of indices",
    "Return row numbers, counted from 0, and not a True or False for each row.",
    undo=lambda got, *_: np.flatnonzero(got) if np.array(got).dtype == bool else got,
    kind="form",
)
DICT_FOR_LIST = Mistake(
    "a dict in place of a list",
    "Return the values alone, as a list or an array in the rows' order.",
    undo=lambda got, *_: [got[str(row)] for row in range(len(got))],
    kind="form",
)
INDICES_FROM_ONE = Mistake(
    "rows numbered from 1",
    "Row numbers start at 0 here, as in Python.",
    undo=lambda got, *_: np.subtract(got, 1),
)
RANKS_FROM_ZERO = Mistake(
    "ranks starting at 0",
    "The nondominated designs have rank 1 in this course.",
    undo=lambda got, *_: np.add(got, 1),
)
