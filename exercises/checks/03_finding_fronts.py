"""The tasks of the sheet 03_finding_fronts."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.algorithms.pareto.fronts import kung
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows

Array = NDArray[Any]
Cases = dict[str, list[tuple[Any, ...]]]


def table(F: Array, beats: Any = ml.dominates) -> Array:
    """Entry (i, j) says whether row i beats another row j."""
    return np.array([[beats(a, b) for b in F] for a in F]) & ~np.eye(len(F), dtype=bool)


def layers(beats: Array) -> Array:
    """The ranks that a table of dominance gives: one more than the worst rank of a dominator."""
    rank = np.ones(len(beats), dtype=int)
    for _ in beats:
        rank = 1 + (beats * rank[:, None]).max(axis=0)
    return rank


def untied(rng: Generator, n: int, m: int = 2) -> Array:
    return np.argsort(rng.random((n, m)), axis=0).astype(float)


def rank_of_each(got: list[list[Any]], names: Any) -> list[int]:
    """A list of fronts as one rank per design."""
    rank = {member: r for r, members in enumerate(got, 1) for member in members}
    return [rank[name] for name in names]


FROM_ZERO = Mistake(
    "ranks starting at 0",
    "The first front has rank 1 in this course.",
    undo=lambda got, *_: np.add(got, 1),
)
FRONTS = ("a list of fronts", "Give each design its rank, in the designs' own order.")
COUNTING = (
    "the number of dominators as the rank",
    "Several dominators may share one front. A rank counts fronts, not designs.",
)
STRICT = (
    "strictly better everywhere",
    "To be dominated, it is enough to lose in one objective and tie in the rest.",
)
MAXIMIZING = ("maximizing", "All objectives are minimized: the front lies at the lower left.")


# by_hand

EIGHT = np.array([[4, 5], [1, 7], [6, 2], [2, 4], [7, 6], [4, 1], [2, 8], [5, 9]], dtype=float)
NAMES = "PQRSTUVW"

BY_HAND = Value(
    "by_hand",
    {
        "dominators": table(EIGHT).sum(axis=0),
        "ranks": ml.ranks(EIGHT),
        "comparisons": ml.explain(ml.kung_front, EIGHT).comparisons,
    },
    points=3,
    mistakes={
        "dominators": [
            Mistake(*STRICT, imitate=lambda: table(EIGHT, ml.strictly_dominates).sum(axis=0)),
            Mistake(
                "counting the dominated",
                "Count the designs that dominate this one, not those that it dominates.",
                imitate=lambda: table(EIGHT).sum(axis=1),
            ),
        ],
        "ranks": [
            FROM_ZERO,
            Mistake(*FRONTS, undo=lambda got: rank_of_each(got, NAMES)),
            Mistake(*COUNTING, imitate=lambda: table(EIGHT).sum(axis=0) + 1),
            Mistake(*STRICT, imitate=lambda: layers(table(EIGHT, ml.strictly_dominates))),
            Mistake(*MAXIMIZING, imitate=lambda: ml.ranks(-EIGHT)),
        ],
        "comparisons": [
            Mistake(
                "scanning on after a dominator is found",
                "A design's tests stop at the first member of the top front that dominates it.",
                imitate=lambda: sum(
                    len(merge.data["top"]) * len(merge.data["bottom"])
                    for merge in ml.explain(ml.kung_front, EIGHT).find("kung_merge")
                ),
            ),
            Mistake(
                "counting merges",
                "One merge can take several comparisons.",
                imitate=lambda: len(EIGHT) - 1,
            ),
        ],
    },
)


# divide_and_conquer and sweep_front


def designs(rng: Generator, m: int) -> Cases:
    """Tables of `m` objectives. The first of each kind is fixed, so no seed misses its trap."""

    def padded(rows: list[list[int]]) -> Array:
        return np.pad(np.array(rows, dtype=float), [(0, 0), (0, m - 2)]) + rng.integers(-4, 5)

    def coarse(n: int) -> Array:
        F = rng.integers(0, 4, (n, m))
        F[:, 1] += 3 - F[:, 0]
        return rng.permutation(np.unique(F, axis=0)).astype(float)

    def twice(F: Array) -> Array:
        return rng.permutation(np.vstack([F, F]))

    return {
        "no ties": [
            (padded([[3, 5], [1, 2], [4, 4], [6, 0], [2, 7]]),),
            (padded([[2, 2]]),),
            *((untied(rng, n, m),) for n in (3, 6, 9, 16)),
        ],
        "ties in an objective": [
            (padded([[2, 5], [2, 3], [0, 6]]),),
            (padded([[4, 1], [2, 1], [1, 3], [1, 4]]),),
            *((coarse(n),) for n in (6, 9, 14)),
        ],
        "copies of a design": [(twice(untied(rng, n, m)),) for n in (1, 3, 5)],
    }


def any_dimension(rng: Generator) -> Cases:
    late_ties = [[[1.0, 2, 5], [1, 2, 3], [0, 4, 4]], [[3.0, 1, 1, 2], [3, 1, 1, 0]]]
    more = [*map(np.array, late_ties), *(untied(rng, n, 3) for n in (6, 10, 15))]
    cases = designs(rng, 2) | {"more objectives": [(F,) for F in more]}
    return {  # the faulty function is right without ties, so those cases earn nothing alone
        "two objectives": [*cases["no ties"], *cases["ties in an objective"]],
        "copies of a design": [
            *cases["copies of a design"],
            (np.array([[1.0, 3], [1, 2], [1, 2]]),),
        ],
        "more objectives": cases["more objectives"],
    }


def sorted_by(F: Array, columns: int) -> Array:
    """Kung's front after a sort that looks at the first few columns only."""
    return np.sort(kung(F, np.lexsort(F.T[:columns][::-1])))


def unbeaten(F: Array, beats: Any) -> Array:
    return np.flatnonzero(~table(F, beats).any(axis=0))


def lost_copies(got: list[int], F: Array) -> bool:
    front = ml.kung_front(F)
    lost = set(front.tolist()) - set(got)
    return set(got) < set(front.tolist()) and all((F[i] == F).all(axis=1).sum() > 1 for i in lost)


def kept_ties(column: int) -> Any:
    """Whether all that is wrong is extra rows, each with a dominator that it ties with."""

    def shows(got: list[int], F: Array) -> bool:
        front = set(ml.kung_front(F).tolist())
        tied = table(F) & (F[:, None, column] == F[:, column])
        return set(got) > front and all(tied[:, i].any() for i in set(got) - front)

    return shows


FIRST_ALONE = Mistake(
    "sorting by f1 alone",
    "When two rows tie in f1, the dominated one may come first. What should decide the tie?",
    recognise=kept_ties(0),
)
FRONT_MISTAKES = [
    Mistake(*STRICT, imitate=lambda F: unbeaten(F, ml.strictly_dominates)),
    Mistake(*MAXIMIZING, imitate=lambda F: ml.kung_front(-F)),
    Mistake(
        "equal points dominating each other",
        "Copies do not dominate each other, so every copy of a nondominated row stays.",
        recognise=lost_copies,
    ),
    Mistake(
        "positions in the sorted order",
        "Return row numbers of F as it was given, not of a sorted copy.",
        undo=lambda got, F: np.lexsort(F.T[::-1])[got],
    ),
]

MENDED = Function(
    "divide_and_conquer",
    ml.kung_front,
    any_dimension,
    points=2,
    unordered=True,
    starter=lambda F: sorted_by(F, 1).tolist(),
    shrink=fewer_rows,
    explain=lambda F: ml.explain(ml.kung_front, F),
    allowed=["dominates"],
    mistakes=[
        Mistake(
            "ties broken by f2 only",
            "Two rows can tie in f1 and in f2, and still differ in a later objective.",
            imitate=lambda F: sorted_by(F, 2),
        ),
        *FRONT_MISTAKES,
        FIRST_ALONE,
    ],
)


def judged_by_neighbour(got: list[int], F: Array) -> bool:
    """Whether dominated rows got in, but only ones that the row before them does not dominate."""
    order = np.lexsort(F.T[::-1]).tolist()
    passed = {j for i, j in pairwise(order) if not ml.dominates(F[i], F[j])}
    extra = set(got) - set(ml.kung_front(F).tolist())
    return bool(extra) and extra <= passed


SWEEP = Function(
    "sweep_front",
    ml.kung_front,
    lambda rng: designs(rng, 2),
    points=3,
    unordered=True,
    shrink=fewer_rows,
    explain=lambda F: ml.explain(ml.nondominated, F),
    allowed=["dominates"],
    mistakes=[
        *FRONT_MISTAKES,
        FIRST_ALONE,
        Mistake(
            "a tie in f2 let through",
            "A row that only equals the best f2 so far is dominated, unless it is a copy.",
            recognise=kept_ties(1),
        ),
        Mistake(
            "comparing with the previous row",
            "The row just before may itself be dominated. Which earlier row is hardest to beat?",
            recognise=judged_by_neighbour,
        ),
    ],
)


# count_down


def tables(rng: Generator) -> Cases:
    def shuffled(rows: Any) -> tuple[Array]:
        return (table(rng.permutation(np.array(rows, dtype=float))),)

    probe = [[0, 2], [2, 0], [3, 3], [0, 5]]
    uneven = [[0, 1], [1, 2], [2, 3], [5, 0], [6, 6]]
    return {
        "one or two fronts": [shuffled([[1, 1]]), shuffled(probe), shuffled(probe * 2)],
        "many fronts": [
            (table(np.array(uneven)),),
            (table(np.array(uneven[::-1])),),
            *(shuffled(untied(rng, n)) for n in (5, 8, 12, 18)),
        ],
    }


def smaller_tables(beats: Array) -> Iterator[tuple[Array]]:
    for (rows,) in fewer_rows(np.arange(len(beats))):
        yield (beats[np.ix_(rows, rows)],)


def explain_counts(beats: Array) -> ml.Trace:
    trace = ml.Trace()
    trace.note(
        "Counts and ranks",
        "A design gets its rank in the round after its last dominator does.",
        design=np.arange(len(beats)),
        dominators=beats.sum(axis=0),
        rank=layers(beats),
    )
    return trace


def released_at_once(beats: Array) -> Array:
    """Ranks when the counts are lowered while a round is still looking for zeros."""
    counts, rank = beats.sum(axis=0), np.zeros(len(beats), dtype=int)
    for r in range(1, len(beats) + 1):
        for i in range(len(beats)):
            if not counts[i] and not rank[i]:
                rank[i], counts = r, counts - beats[i]
    return rank


COUNT_DOWN = Function(
    "count_down",
    layers,
    tables,
    points=3,
    shrink=smaller_tables,
    explain=explain_counts,
    mistakes=[
        FROM_ZERO,
        Mistake(*FRONTS, undo=lambda got, beats: rank_of_each(got, range(len(beats)))),
        Mistake(*COUNTING, imitate=lambda beats: beats.sum(axis=0) + 1),
        Mistake(
            "rows and columns swapped",
            "beats[i, j] says that i dominates j. Is a design's count in its row or its column?",
            imitate=lambda beats: layers(beats.T),
        ),
        Mistake(
            "counts lowered too early",
            "Collect the whole front first. A design that it releases belongs to the next round.",
            imitate=released_at_once,
        ),
    ],
)


# fewer_but_worse


def reversal_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.ndim != 2 or F.shape[1] != 2 or not np.isfinite(F).all():
        raise ValueError("not a table of two objectives")
    if len(F) > 12:
        return f"You have {len(F)} designs; use 12 at most."
    counts, rank = table(F).sum(axis=0), ml.ranks(F)
    if ((counts[:, None] < counts) & (rank[:, None] > rank)).any():
        return None
    found = f"Your designs have {counts.tolist()} dominators and the ranks {rank.tolist()}."
    if (rank == counts + 1).all():
        return COUNTING[0], f"{found} Let one design have several dominators in a single front."
    return f"{found} None has both fewer dominators and a larger rank than another."


REVERSAL = Example("fewer_but_worse", reversal_fault, "a list of [f1, f2] rows", points=2)


# claims

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(
            False,
            3,
            "a better rank taken for dominance",
            "Look at the lesson's ranks: does D dominate every design of rank 2?",
        ),
        "b": Claim(
            True,
            5,
            "the dropped designs thought necessary",
            "Whatever dropped out of the top half has a dominator there. What follows?",
        ),
        "c": Claim(
            False,
            1,
            "halving taken to guarantee n log n",
            "The halving is cheap. What does a merge cost when nothing has dropped out?",
        ),
        "d": Claim(
            False,
            6,
            "the counting sort thought to stop early",
            "Which of its two stages makes the comparisons, and does that stage know the ranks?",
        ),
    },
    points=2,
)

TASKS = [BY_HAND, MENDED, SWEEP, COUNT_DOWN, REVERSAL, CLAIMS]
