"""The stock of inputs that the course's checks share: tables of each kind that trips code up."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Floats, Indices, check_option
from moolab.grading.diagnosis import Args

Cases: TypeAlias = dict[str, list[Args]]

WHOLE, FRACTIONS, NEGATIVE = "whole numbers", "fractions", "negative values"
SCALES, NEAR_TIES, SMALLEST = "very different scales", "near ties", "the smallest sizes"
TIES, TIES_OF_THREE, COPIES = "ties", "ties of three", "copies"
KINDS = (WHOLE, FRACTIONS, NEGATIVE, SCALES, NEAR_TIES, TIES, TIES_OF_THREE, COPIES, SMALLEST)
ALL_TIES = (TIES, TIES_OF_THREE, COPIES)

#: No range is smaller than this unit, so a guard of 1e-6 in a divisor stays harmless.
SMALL_UNIT, LARGE_UNITS = 1 / 32, (1e3, 1e6, 1e10)
SIZES = ((3, 4), (5, 7), (8, 11))  #: of the tables of one kind, in turn
MOST_TRIES = 2000


@dataclass(frozen=True)
class Stock:
    """The `cases` of a function task, made from tables of every kind. Each kind is an aspect.

    Its tables have two columns where they may, and one more aspect has all the kinds with more.
    Values tie, and rows repeat, only in the kinds that say so.

    Args:
        build: `build(rng, F)` makes a case's arguments from a table.
        rows: The fewest and the most rows.
        objectives: The fewest and the most columns.
        front: True if no row may dominate another.
        without: The kinds that the task's own text rules out.
        valid: `valid(*args)` is False for a case that the text rules out, or that rounding could
            decide. Another is drawn in its place, and no failing input shrinks to one.
        near: How far apart the values of a near tie are.
        each: The number of cases of each kind.
        more: `more(rng)` gives cases of the task's own, by aspect.
        column: What a column is, in the names of the aspects.

    >>> cases = Stock(objectives=(2, 2), front=True, without=ALL_TIES)(np.random.default_rng(0))
    >>> list(cases)[:3], all(nondominated(F).all() for (F,) in cases["near ties"])
    (['whole numbers', 'fractions', 'negative values'], True)
    """

    build: Callable[[Generator, Floats], Args] = lambda rng, F: (F,)
    _: KW_ONLY
    rows: tuple[int, int] = (1, 20)
    objectives: tuple[int, int] = (2, 5)
    front: bool = False
    without: Collection[str] = ()
    valid: Callable[..., Any] = lambda *args: True
    near: float = 2.0**-34
    each: int = 3
    more: Callable[[Generator], Mapping[str, Iterable[Args]]] = lambda rng: {}
    column: str = "objective"

    def __post_init__(self) -> None:
        for kind in self.without:
            check_option(kind, "without", KINDS)

    def __call__(self, rng: Generator) -> Cases:
        fewest, most = self.objectives
        usual = min(max(2, fewest), most)
        cases = {
            kind: [self._case(rng, kind, usual, turn) for turn in range(self.each)]
            for kind in self.kinds(usual)
        }
        if most > usual:
            cases[f"more {self.column}s"] = self._of_all_kinds(rng, range(usual + 1, most + 1))
        if fewest < usual:
            cases[f"one {self.column}"] = self._of_all_kinds(rng, range(1, 2))[::2]
        for aspect, args in self._close_pairs(rng.spawn(1)[0], usual):
            cases[aspect].append(args)
        for aspect, own in self.more(rng).items():
            cases[aspect] = [*cases.get(aspect, []), *own]
        return cases

    def pooled(self, rng: Generator) -> list[Args]:
        """The cases of all kinds together, to be one aspect in another stock's `more`.

        >>> pooled = Stock(rows=(3, 9), objectives=(2, 2), each=1).pooled(np.random.default_rng(0))
        >>> len(pooled) == len(KINDS)
        True
        """
        return [args for cases in self(rng).values() for args in cases]

    def kinds(self, m: int) -> list[str]:
        """The kinds that a table of `m` columns can be of."""
        impossible = {TIES, TIES_OF_THREE} if m <= (2 if self.front else 1) else set()
        impossible |= {TIES_OF_THREE} if self.rows[1] < 3 else set()
        impossible |= {*ALL_TIES, NEAR_TIES} if self.rows[1] < 2 else set()
        impossible |= {SMALLEST} if self.rows[0] == self.rows[1] else set()
        return [kind for kind in KINDS if kind not in {*self.without, *impossible}]

    def _of_all_kinds(self, rng: Generator, widths: range) -> list[Args]:
        """Each kind several times, with the numbers of columns in turn."""
        start, cases = int(rng.integers(len(widths))), list[Args]()
        for kind in self.kinds(widths[-1]):
            for _ in range(max(2, 2 * self.each // 3)):
                m = widths[(start + len(cases)) % len(widths)]
                cases.append(self._case(rng, kind, m, turn=int(rng.integers(len(SIZES)))))
        return cases

    def _close_pairs(self, rng: Generator, usual: int) -> Iterator[tuple[str, Args]]:
        """Two rows that hardly differ, the worse first: chance seldom puts such rows together.

        They are a near tie in every column, or tie in all columns but one. Each column is that one.
        """
        if self.front or not self.rows[0] <= 2 <= self.rows[1]:
            return
        most = self.objectives[1]
        steps = [(NEAR_TIES, np.full(usual, self.near))] * (NEAR_TIES not in self.without)
        if most > usual and TIES not in self.without:
            steps += [(f"more {self.column}s", step) for step in np.eye(most)]
        for aspect, step in steps:
            row = rng.integers(1, 7, len(step))
            args = self.build(rng, np.array([row + step, row]))
            if self.valid(*args):
                yield aspect, args

    def _case(self, rng: Generator, kind: str, m: int, turn: int) -> Args:
        for attempt in range(MOST_TRIES):
            n = self._size(rng, kind, turn + attempt // 20)  # some sizes may have no valid case
            places = self._places(rng, kind, n, m)
            if places is not None:
                args = self.build(rng, self._values(rng, kind, places))
                if self.valid(*args):
                    return args
        raise ValueError(f"no valid case of the kind {kind!r} was found with {m} {self.column}s")

    def _size(self, rng: Generator, kind: str, turn: int) -> int:
        turn %= len(SIZES)
        if kind == SMALLEST:
            n = self.rows[0] + turn
        elif kind == WHOLE and turn == len(SIZES) - 1:
            n = self.rows[1]
        else:
            n = int(rng.integers(*SIZES[turn], endpoint=True))
        return int(np.clip(n, *self.rows))

    def _places(self, rng: Generator, kind: str, n: int, m: int) -> Indices | None:
        """Each row's place in each column's order, or None if this draw is not of the kind."""
        shares = rng.exponential(size=(n, m))
        depth = 0 if self.front else rng.choice([0.3, 1, 3])
        points = shares / shares.sum(axis=1, keepdims=True) + depth * rng.random((n, 1))
        places = points.argsort(axis=0).argsort(axis=0)
        if kind == COPIES:
            picks = rng.integers(0, max(1, 2 * n // 3), n)
            return places[picks]
        if kind not in (TIES, TIES_OF_THREE):
            return places
        group = 2 if kind == TIES else 3
        places = np.unique(
            (places + rng.integers(group, size=m)) // rng.choice([1, group], m), axis=0
        )
        places = rng.permutation(places[nondominated(places)] if self.front else places)
        most_alike = max(np.bincount(column).max() for column in places.T)
        return places if most_alike >= group and len(places) >= self.rows[0] else None

    def _values(self, rng: Generator, kind: str, places: Indices) -> Floats:
        """A table whose columns have these orders, and values of this kind."""
        shape = (places.max() + 1, m := places.shape[1])
        gaps = rng.integers(1, 5, shape).astype(float)
        gaps[0] -= 1  # so that 0 occurs
        if kind == NEAR_TIES:
            tiny = rng.random(shape) < rng.choice([0.4, 1])
            tiny[0], tiny[-1, rng.integers(m)] = False, True
            if len(gaps) > 2:  # each column keeps a range
                tiny[rng.integers(1, len(gaps) - 1, m), range(m)] = False
            gaps[tiny] = self.near
        ladder = gaps.cumsum(axis=0)
        if kind == FRACTIONS:
            ladder = rng.integers(4, 40, shape).cumsum(axis=0) / 100
        elif kind == NEGATIVE:
            ladder -= np.ceil(ladder[-1] * rng.choice([0.5, 1])) + 1
        elif kind == SCALES:
            units = [SMALL_UNIT, rng.choice(LARGE_UNITS), *rng.choice([1, 100], m)]
            ladder *= rng.permutation(units[: max(m, 2)])[:m]
        return np.take_along_axis(ladder, places, axis=0)


def point_beyond(rng: Generator, F: Floats) -> Floats:
    """A reference point that every row beats, in the table's own units.

    >>> F = np.array([[0, 3e10], [0.04, -1]])
    >>> bool((F < point_beyond(np.random.default_rng(0), F)).all())
    True
    """
    margin = np.maximum(np.ptp(F, axis=0), 0.25) * rng.choice([0.25, 0.5, 1, 2], F.shape[1])
    return (F.max(axis=0) + margin).round(2)


def far_from_zero(F: Floats) -> Floats:
    """The table with its last column moved so far that `np.isclose` takes it for a constant.

    >>> far_from_zero(np.array([[0, 3], [2, 1]])).tolist()
    [[0.0, 10000003.0], [2.0, 10000001.0]]
    """
    return F + 1e7 * np.eye(F.shape[1])[-1]


def fewer_entries(*args: Any, least: int = 1) -> Iterator[Args]:
    """A `shrink` that drops the same entry from each vector, down to `least`, and keeps numbers.

    >>> [(a.tolist(), b.tolist(), c) for a, b, c in fewer_entries([1, 2], [3, 4], 5)]
    [([2], [4], 5), ([1], [3], 5)]
    """
    for j in range(len(args[0]) if len(args[0]) > least else 0):
        yield tuple(np.delete(arg, j) if np.ndim(arg) else arg for arg in args)
