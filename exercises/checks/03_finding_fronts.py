"""The tasks of the sheet 03_finding_fronts."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step, rows_named
from moolab.grading.known_mistakes import Beats, pareto, ranks_by
from moolab.grading.stock import Cases, Stock
from moolab.trace.words import listing

Array = NDArray[Any]


def table(F: Array, beats: Beats = pareto) -> Array:
    """Entry (i, j) says whether row i beats another row j."""
    return beats(F[:, None], F) & ~np.eye(len(F), dtype=bool)


def layers(beats: Array) -> Array:
    """The ranks that a table of dominance gives: one more than the worst rank of a dominator."""
    rank = np.ones(len(beats), dtype=int)
    for _ in beats:
        rank = 1 + (beats * rank[:, None]).max(axis=0)
    return rank


def rank_of_each(got: list[list[Any]], names: Any) -> list[int]:
    """A list of fronts as one rank per design."""
    rank = {member: r for r, members in enumerate(got, 1) for member in members}
    return [rank[name] for name in names]


FRONTS = partial(
    Mistake,
    "a list of fronts",
    "Give each design its rank, in the designs' own order.",
    kind="form",
)
COUNTED = "the number of dominators as the rank"
COUNTING = partial(
    Mistake, COUNTED, "Several dominators may share one front. A rank counts fronts, not designs."
)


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
    see='lesson 03, "Sort, then divide"',
    hints=[
        "Plot the points. The dominators of a design lie below it and to its left, or exactly "
        "below or exactly to the left. For the ranks, remove one front after another.",
        "For the comparisons, sort by f1 and break ties by f2. Eight designs give four merges of "
        "two designs, two merges of four and one of eight. For each merge, write down both fronts "
        "and count the tests. Designs that have dropped out take no further part.",
    ],
    mistakes={
        "dominators": [
            Mistake(
                "counting the dominated",
                "Count the designs that dominate this one, not those that it dominates.",
                imitate=lambda: table(EIGHT).sum(axis=1),
            ),
            *known.misread_dominance("imitate", lambda beats: table(EIGHT, beats).sum(axis=0)),
        ],
        "ranks": [
            known.RANKS_FROM_ZERO,
            FRONTS(undo=lambda got: rank_of_each(got, NAMES)),
            COUNTING(imitate=lambda: table(EIGHT).sum(axis=0) + 1),
            *known.misread_dominance("imitate", lambda beats: ranks_by(beats, EIGHT)),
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


def unbeaten(beats: Beats, F: Array) -> Array:
    return np.flatnonzero(~table(F, beats).any(axis=0))


def in_order(F: Array) -> Array:
    return np.lexsort(F.T[::-1])


def sorted_by_f1(F: Array) -> Array:
    """The faulty function's answer: a row meets only the rivals that are sorted before it."""
    place = F[:, 0].argsort(kind="stable").argsort()
    return np.flatnonzero(~(table(F) & (place[:, None] < place)).any(axis=0))


def keeps_ties(columns: slice, got: list[int], F: Array) -> bool:
    """Whether `got` is the front, and at most rows that tie with their dominators in `columns`."""
    spared = unbeaten(lambda a, b: pareto(a, b) & (a != b)[..., columns].any(axis=-1), F)
    first_of_two = {0} & set(spared) if len(F) == 2 else set()  # which no such sort moves down
    return len(set(got)) == len(got) and {*unbeaten(pareto, F), *first_of_two} <= set(got) <= set(
        spared
    )


def lost_copies(got: list[int], F: Array) -> bool:
    """Whether some of the front is missing, but only copies of rows that are there."""
    lost = set(unbeaten(pareto, F)) - set(got)
    return (
        bool(lost)
        and len(set(got)) == len(got)
        and all((F[got] == F[i]).all(axis=1).any() for i in lost)
    )


def by_previous_row(beats: Beats, F: Array) -> list[int]:
    order = in_order(F)
    return [order[0], *order[1:][~beats(F[order[:-1]], F[order[1:]])]]


def walking_down(F: Array) -> Iterator[Step]:
    yield f"Sorted so that no row comes before one that dominates it: {listing(in_order(F))}."
    for i in in_order(F):
        yield f"Row {i} is dominated by {rows_named(np.flatnonzero(pareto(F, F[i])))}.", [i]


FRONT_MISTAKES = [
    Mistake(
        "sorting by f1 alone",
        "When two rows tie in f1, the dominated one may come first. What should decide the tie?",
        fits=partial(keeps_ties, np.s_[:1]),
    ),
    Mistake(
        "equal points dominating each other",
        "Copies do not dominate each other, so every copy of a nondominated row stays.",
        recognise=lost_copies,
    ),
    Mistake(
        "positions in the sorted order",
        "Return row numbers of F as it was given, not of a sorted copy.",
        undo=lambda got, F: in_order(F)[got],
        kind="mistake",
    ),
    known.rows_for_indices(),
    known.MASK_FOR_INDICES,
    known.INDICES_FROM_ONE,
    *known.misread_dominance("imitate", unbeaten),
]
FIND_FRONT = partial(
    Function, unordered=True, shrink=fewer_rows, working=walking_down, allowed=["dominates"]
)

MENDED = FIND_FRONT(
    "divide_and_conquer",
    partial(unbeaten, pareto),
    Stock(rows=(1, 14), objectives=(1, 5)),
    points=2,
    starter=sorted_by_f1,
    explain=partial(ml.explain, ml.kung_front),
    see='lesson 03, "Sort, then divide"',
    hints=[
        "Rounded measurements often have equal values. Try two rows that are equal in one "
        "objective, in both orders.",
        "The merge assumes that no row dominates a row before it. So the recursion is right, and "
        "the sort is at fault. Make the sort decide ties, for any number of objectives.",
    ],
    mistakes=[
        *FRONT_MISTAKES,
        Mistake(
            "ties broken by f2 only",
            "Two rows can tie in f1 and in f2, and still differ in a later objective.",
            fits=partial(keeps_ties, np.s_[:2]),
        ),
        Mistake(
            "a second objective assumed",
            "The function must work for any number of objectives, so also for one.",
            recognise=lambda got, F: F.shape[1] == 1 and known.raised("index 1 is out")(got),
        ),
    ],
)

PREVIOUS = partial(
    Mistake,
    "comparing with the previous row",
    "The row just before may itself be dominated. Which earlier row is hardest to beat?",
)

SWEEP = FIND_FRONT(
    "sweep_front",
    partial(unbeaten, pareto),
    Stock(rows=(1, 16), objectives=(2, 2), each=5),
    points=3,
    explain=partial(ml.explain, ml.nondominated),
    see='lesson 03, "What it costs as n grows"',
    hints=[
        "After the sort, every earlier row is no worse in f1. Which one of them is the most "
        "likely to dominate the current row?",
        "Sort the row numbers by f1, and ties by f2. Walk through them, and remember the row that "
        "you accepted last. Accept the current row unless that row dominates it. Check what this "
        "does with copies.",
    ],
    mistakes=[
        *FRONT_MISTAKES,
        Mistake(
            "a tie in f2 let through",
            "A row that only equals the best f2 so far is dominated, unless it is a copy.",
            fits=partial(keeps_ties, np.s_[1:]),
        ),
        PREVIOUS(imitate=partial(by_previous_row, pareto)),
        PREVIOUS(imitate=partial(by_previous_row, lambda a, b: a[:, 1] <= b[:, 1])),
        PREVIOUS(imitate=partial(by_previous_row, lambda a, b: a[:, 1] < b[:, 1])),
    ],
)


# count_down


def tables(rng: Generator) -> Cases:
    """`beats` shows only the order of a table's values, so the aspects go by the number of fronts."""
    drawn = [table(F) for cases in Stock(rows=(1, 18), each=2)(rng).values() for (F,) in cases]
    chain = table(rng.permutation(12)[:, None])
    return {
        "one or two fronts": [(beats,) for beats in drawn if layers(beats).max() <= 2],
        "many fronts": [(beats,) for beats in [chain, *drawn] if layers(beats).max() > 2],
    }


def smaller_tables(beats: Array) -> Iterator[tuple[Array]]:
    for (rows,) in fewer_rows(np.arange(len(beats))):
        yield (beats[np.ix_(rows, rows)],)


def counting_down(beats: Array) -> Iterator[Step]:
    rank = layers(beats)
    for r in np.unique(rank):
        left, front = np.flatnonzero(rank >= r), np.flatnonzero(rank == r)
        counts = listing(beats[np.ix_(left, left)].sum(axis=0))
        yield (
            f"Left: {rows_named(left)}. Dominators among them: {counts}. Those with 0 get rank {r}.",
            front,
        )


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
    working=counting_down,
    see='lesson 03, "Count once, then count down"',
    hints=[
        "Write `beats` down for a chain of three designs. Do you find the dominators of a design "
        "in its row or in its column?",
        "Count the dominators of each design. In each round, first collect all the designs that "
        "have the count 0 and no rank, and give them the round's number. Only then lower the "
        "counts of the designs that they dominate.",
    ],
    mistakes=[
        known.RANKS_FROM_ZERO,
        known.DICT_FOR_LIST,
        FRONTS(undo=lambda got, beats: rank_of_each(got, range(len(beats)))),
        COUNTING(imitate=lambda beats: beats.sum(axis=0) + 1),
        Mistake(
            "a design released by its first dominator",
            "A design waits until the last of its dominators has a rank.",
            imitate=lambda beats: 1 + beats.any(axis=0),
        ),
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
        return COUNTED, f"{found} Let one design have several dominators in a single front."
    return f"{found} None has both fewer dominators and a larger rank than another."


REVERSAL = Example(
    "fewer_but_worse",
    reversal_fault,
    "a list of [f1, f2] rows",
    points=2,
    see='lesson 03, "Count once, then count down"',
    hints=[
        "Think of two ways to place the dominators of a design: one behind the other, or side by "
        "side on one front. Which gives the larger rank?",
        "Build two groups that are incomparable with each other, one at the upper left and one at "
        "the lower right. Make one a chain. In the other, put a single design behind a wide "
        "front. Then adjust the sizes of the groups.",
    ],
)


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
    see='lesson 03, "What it costs as n grows"',
    hints=[
        "Test each claim on the lesson's twelve designs, or on its plots of the cost.",
        "For a, use the plot of the ranks. For b, ask what a dropped design could dominate that "
        "no remaining design does. For c, look at both kinds of data. For d, find the steps of "
        "the counting sort that make comparisons.",
    ],
)

TASKS = [BY_HAND, MENDED, SWEEP, COUNT_DOWN, REVERSAL, CLAIMS]
