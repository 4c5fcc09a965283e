"""The tasks of the sheet 12_hypervolume_and_sms_emoa."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.diagnosis import Args
from moolab.grading.evidence import Step, rows_named
from moolab.grading.stock import NEGATIVE, Cases, Stock, point_beyond
from moolab.indicators import hv_contributions, hypervolume
from moolab.trace.words import listing, number, point

Array = NDArray[Any]
Fault = str | tuple[str, str] | None


ROUNDING = 1e-9  #: volumes that differ by this share are equal


def boxes(F: Array, ref: Array) -> Array:
    return (ref - F).clip(0).prod(axis=1)


def overlaps(imitate: Callable[..., Any]) -> Mistake:
    advice = "The boxes overlap, and what they share counts only once."
    return Mistake("overlaps counted twice", advice, imitate=imitate)


def own_nadir(imitate: Callable[..., Any]) -> Mistake:
    advice = "Measure up to the reference point that is given, not to the designs' worst values."
    return Mistake("the nadir as the reference point", advice, imitate=imitate)


def to_nadir(F: Array) -> float:
    return hypervolume(F, F.max(axis=0))


# ---- by_hand

FOUR, REF = np.array([[1.0, 8], [3, 5], [4, 3], [7, 1]]), np.array([9.0, 10])
PAIR, CORNER = np.array([[1.0, 3, 2], [3, 1, 1]]), np.array([4.0, 5, 4])

BY_HAND = Value(
    "by_hand",
    {
        "hypervolume": hypervolume(FOUR, REF),
        "contributions": hv_contributions(FOUR, REF),
        "volume": hypervolume(PAIR, CORNER),
    },
    points=3,
    see='lesson 12, "The area that a set dominates"',
    hints=[
        "Draw the four designs and the reference point on squared paper, and shade what they "
        "dominate. For the volume, think about which part the two boxes share.",
        "Cut the area into one strip for each design, and add the strips. A contribution reaches "
        "only to the two neighbours, or to the reference point at an end. For the volume, add the "
        "two boxes and subtract their overlap once. The overlap starts at the worse value in "
        "each objective.",
    ],
    mistakes={
        "hypervolume": [
            overlaps(lambda: boxes(FOUR, REF).sum()),
            own_nadir(partial(to_nadir, FOUR)),
            Mistake(
                "the sum of the contributions",
                "The hypervolume also takes in what several designs dominate.",
                imitate=lambda: hv_contributions(FOUR, REF).sum(),
            ),
        ],
        "contributions": [
            Mistake(
                "whole boxes as contributions",
                "Most of a design's box would still be dominated without it.",
                imitate=partial(boxes, FOUR, REF),
            ),
            Mistake(
                "strips as contributions",
                "Part of each strip is also dominated by the designs to its right.",
                imitate=lambda: np.diff([hypervolume(FOUR[:n], REF) for n in range(5)]),
            ),
            own_nadir(partial(hv_contributions, FOUR, FOUR.max(axis=0))),
        ],
        "volume": [
            overlaps(lambda: boxes(PAIR, CORNER).sum()),
            Mistake(
                "the bounding box",
                "No design is best in every objective, so nothing dominates that corner.",
                imitate=lambda: (CORNER - PAIR.min(axis=0)).prod(),
            ),
        ],
    },
)


# ---- hypervolume_2d


def enclosed(rng: Generator, F: Array) -> Args:
    return F, point_beyond(rng, F)


def cut_off(rng: Generator, F: Array) -> Args:
    """In one objective or both, the reference point is level with a row, or just short of one."""
    inner = np.array([rng.choice(f) for f in F.T]) - rng.choice([0, 0.5], 2)
    return F, np.where([[1, 0], [0, 1], [1, 1]][rng.integers(3)], inner, point_beyond(rng, F))


SETS = partial(Stock, rows=(1, 10), objectives=(2, 2))


def special_sets(rng: Generator) -> Cases:
    fronts = SETS(enclosed, front=True, each=1).pooled(rng)
    around = np.array([[0.0, 9], [2, 3], [4, 1], [8, 0], [7, 8]]) + (shift := rng.integers(-9, 5))
    return {
        "a front": fronts,
        "rows beyond the reference point": [
            *SETS(cut_off, each=1).pooled(rng),
            *SETS(cut_off, front=True, each=1).pooled(rng),
            *((rng.permutation(rows), np.array([6.0, 5]) + shift) for rows in (around, around[3:])),
        ],
    }


def strips(F: Array, ref: Array) -> float:
    """The sweep over the rows as they come, with no precautions."""
    return float((ref[0] - F[:, 0]) @ -np.diff(F[:, 1], prepend=ref[1]))


def inside(F: Array, ref: Array) -> Array:
    return F[(ref > F).all(axis=1)]


def ordered(F: Array) -> Array:
    return F[np.lexsort(F.T[::-1])]


def descending(F: Array) -> Array:
    """The rows that get below every row before them."""
    return F[F[:, 1] < np.minimum.accumulate([np.inf, *F[:-1, 1]])]


def counts_dominated(keep: Callable[..., Array], got: Any, F: Array, ref: Array) -> bool:
    """Where values tie, the result hangs on how they are sorted or compared."""
    tied = len(set(F[:, 0])) < len(np.unique(F, axis=0)) or (ref == F).any()
    return bool(tied or np.isclose(got, strips(ordered(keep(F, ref)), ref), 1e-4, 2e-3))


def sweeping(F: Array, ref: Array) -> Iterator[Step]:
    if len(outside := np.flatnonzero((ref <= F).any(axis=1))):
        yield f"No area comes from {rows_named(outside)}: a row must beat ref in both objectives."
    stairs = descending(ordered(inside(F, ref)))
    for row, height in zip(stairs, -np.diff(stairs[:, 1], prepend=ref[1]), strict=True):
        yield f"{point(row)} adds a strip {number(ref[0] - row[0])} wide and {number(height)} high."
    if len(stairs) + len(outside) < len(F):
        yield "The other rows are dominated or copies, and add nothing."


UNSORTED = partial(
    Mistake, "not sorted", "The strips fit together only if the rows are taken in order."
)
DOMINATED = partial(
    Mistake,
    "dominated rows counted",
    "A dominated row adds nothing, and must not change the next row's strip.",
    credit=0.5,
)
BEYOND = partial(
    Mistake,
    "rows beyond the reference point counted",
    "A row that fails to beat the reference point in either objective has no box.",
)


def counts_beyond(keep: Callable[..., Array], F: Array, ref: Array) -> float:
    return strips(descending(ordered(F[keep(ref > F)])), ref)


HYPERVOLUME = Function(
    "hypervolume_2d",
    hypervolume,
    SETS(enclosed, more=special_sets),
    points=3,
    see='lesson 12, "The area that a set dominates"',
    hints=[
        "In which order must you visit the rows, so that each adds one strip that overlaps no "
        "earlier strip?",
        "Sort by the first objective, and remember the lowest second objective so far, starting "
        "from that of `ref`. A row adds a strip only if it lies left of `ref` and below that "
        "lowest value. Check that a dominated row neither adds area nor raises the lowest value.",
    ],
    shrink=partial(fewer_rows, least=1),
    working=sweeping,
    explain=partial(ml.explain, hypervolume),
    mistakes=[
        overlaps(lambda F, ref: boxes(F, ref).sum()),
        overlaps(lambda F, ref: (ref - F).prod(axis=1).sum()),
        overlaps(lambda F, ref: boxes(F[ml.nondominated(F)], ref).sum()),
        own_nadir(lambda F, ref: to_nadir(F)),
        UNSORTED(imitate=lambda F, ref: strips(descending(inside(F, ref)), ref)),
        UNSORTED(imitate=lambda F, ref: strips(inside(F[ml.nondominated(F)], ref), ref)),
        DOMINATED(fits=partial(counts_dominated, inside)),
        DOMINATED(fits=partial(counts_dominated, lambda F, ref: F), credit=0.25),
        BEYOND(imitate=lambda F, ref: strips(descending(ordered(F)), ref)),
        BEYOND(imitate=partial(counts_beyond, lambda beats: beats[:, 0])),
        BEYOND(imitate=partial(counts_beyond, lambda beats: beats[:, 1])),
        BEYOND(imitate=partial(counts_beyond, lambda beats: beats.any(axis=1))),
    ],
)


# ---- who_leaves


def members(F: Array, rank: int | None = None) -> Array:
    """The rows of one rank; by default, of the worst."""
    ranks = ml.ranks(F)
    return np.flatnonzero(ranks == min(rank or len(F), ranks.max()))


def least(F: Array, ref: Array) -> int:
    rows = members(F)
    return int(rows[hv_contributions(F[rows], ref).argmin()])


def may_leave(got: Any, F: Array, ref: Array, sign: int = 1, rank: int | None = None) -> bool:
    """A contribution may be a difference of two hypervolumes, and carry their rounding."""
    rows = members(F, rank)
    lost = sign * hv_contributions(F[rows], ref)
    fair = rows[lost <= lost.min() + ROUNDING * hypervolume(F[rows], ref)]
    return np.ndim(got) == 0 and got in fair.tolist()


def behind_others(rng: Generator, worst: Array) -> Args:
    """A population with this front as its worst rank, behind up to three better ranks."""
    step = np.ptp(worst, axis=0) + 1
    ahead = [worst[: rng.integers(1, 3)] - r * step for r in range(1, 1 + rng.integers(4))]
    return rng.permutation(np.vstack([worst, *ahead]).round(12)), point_beyond(rng, worst)


def special_populations(rng: Generator) -> Cases:
    fronts = SETS(enclosed, rows=(3, 5), front=True, each=1).pooled(rng)
    return {
        "ranks that interlock": SETS(enclosed, each=2).pooled(rng),
        NEGATIVE: [(F - ref - 9, np.full(2, -9.0)) for F, ref in fronts[:3]],
    }


def discarding(F: Array, ref: Array) -> Iterator[Step]:
    rows = members(F)
    yield f"The worst rank is rank {ml.ranks(F).max()}, with {rows_named(rows)}."
    lost = listing(map(number, hv_contributions(F[rows], ref)))
    yield f"Within that rank alone, the contributions are {lost}. The least contributor leaves."


WHO_LEAVES = Function(
    "who_leaves",
    least,
    Stock(
        behind_others,
        rows=(1, 9),
        objectives=(2, 4),
        front=True,
        more=special_populations,
    ),
    points=3,
    see='lesson 12, "SMS-EMOA: one in, one out"',
    hints=[
        "What does a dominated row contribute to the whole population? What happens when there "
        "are several such rows?",
        "Rank the rows first, and take only those of the worst rank. Compute their contributions "
        "as a set of their own. The position of the smallest is a position in that set, so turn "
        "it back into a row number of `F`.",
    ],
    accept=may_leave,
    starter=lambda F, ref: hv_contributions(F, ref).argmin(),
    shrink=fewer_rows,
    working=discarding,
    allowed=["ranks", "hypervolume", "hv_contributions"],
    mistakes=[
        known.rows_for_indices(),
        known.INDICES_FROM_ONE,
        Mistake(
            "an index within the rank",
            "A slice of F numbers its rows afresh. Return the caller's number.",
            undo=lambda got, F, ref: members(F)[got],
            kind="mistake",
            credit=0.5,
        ),
        Mistake(
            "discarding from the best rank",
            "No nondominated design leaves while a dominated one is there.",
            fits=partial(may_leave, rank=1),
        ),
        Mistake(
            "discarding the largest contributor",
            "The design to lose is the one that will be missed least.",
            fits=partial(may_leave, sign=-1),
        ),
        Mistake(
            "a tie at zero in the worst rank",
            "You pick the first of the worst rank. Among which rows do its contributions differ?",
            imitate=lambda F, ref: members(F)[hv_contributions(F, ref)[members(F)].argmin()],
        ),
        Mistake(
            "whole boxes as contributions",
            "Most of a design's box would still be dominated without it.",
            imitate=lambda F, ref: members(F)[boxes(F[members(F)], ref).argmin()],
        ),
        own_nadir(lambda F, ref: least(F, F[members(F)].max(axis=0))),
    ],
)


# ---- moving_nadir and greedy_fails


def table(rows: Any) -> Array:
    F = np.array(rows, dtype=float, ndmin=2)
    if F.ndim != 2 or F.shape[1] != 2 or not np.isfinite(F).all():
        raise ValueError("not a table of two objectives")
    return F


def nadir_fault(got: Any) -> Fault:
    before, after = table(got["before"]), table(got["after"])
    for name, F in [("before", before), ("after", after)]:
        if not ml.nondominated(F).all():
            return (
                f"Row {np.argmin(ml.nondominated(F))} of {name} is dominated, so that is no front."
            )
    if not ml.indicators.better(after, before):
        advice = "after must differ from before, and match or beat each of its designs."
        return "no real progress", advice
    if to_nadir(before) == 0:
        return "only ends", "The ends have no area at the nadir, and a report of 0 cannot fall."
    if to_nadir(after) >= (1 - ROUNDING) * to_nadir(before):
        return (
            f"The report goes from {to_nadir(before):g} to {to_nadir(after):g}, which is no fall. "
            "Which designs decide where the nadir is?"
        )
    return None


def greedy_fault(got: Any) -> Fault:
    F, ref = table(got["F"]), table(np.ravel(got["ref"]))[0]
    if len(F) != 3 or len(np.unique(F, axis=0)) != 3 or not ml.nondominated(F).all():
        return "F must be three different designs, none of which dominates another."
    if not (ref > F).all():
        return "Every design must beat the reference point in both objectives."
    lost, alone = hv_contributions(F, ref), boxes(F, ref)
    may_go, best = lost <= (1 + ROUNDING) * lost.min(), alone >= (1 - ROUNDING) * alone.max()
    fails = [not np.delete(best, row).any() for row in np.flatnonzero(may_go)]
    if all(fails):  # of two designs the one with the larger box stays, so the first removal decides
        return None
    if any(fails):
        return "relying on a tie", "Two designs contribute least, and one choice ends well."
    return (
        f"Alone, row {alone.argmax()} has the most hypervolume, and the removals leave just as much. "
        "Can the design with the largest box have the smallest contribution?"
    )


NADIR = Example(
    "moving_nadir",
    nadir_fault,
    'a dict of two tables, "before" and "after"',
    points=2,
    see='lesson 12, "Choosing the reference point"',
    hints=[
        "Which designs of a front decide where its nadir point is? What happens to the measured "
        "region when those designs improve?",
        "With the nadir as the reference point, the two ends have no area, so give `before` a "
        "third design between them. For `after`, improve each end in the objective in which it is "
        "worst. Compute both areas, each with its own nadir.",
    ],
)
GREEDY = Example(
    "greedy_fails",
    greedy_fault,
    'a dict of a table "F" and a point "ref"',
    points=2,
    see='lesson 12, "What each design contributes"',
    hints=[
        "A design can have a large box and still a small contribution. Which of three designs "
        "shares most of its box with the others?",
        "Try a symmetric front. You want the middle design to have the largest box, but the "
        "smallest contribution. Compute the three boxes and the three contributions, and move the "
        "reference point until both conditions hold.",
    ],
)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(False, 2, "the sum of the contributions", "Compare the numbers of task 1."),
        "b": Claim(True, 5, "a bad child taken to do harm", "Who may be discarded in a turn?"),
        "c": Claim(False, 1, "units taken to matter", "What happens to each rectangle's area?"),
        "d": Claim(True, 4, "whole boxes as contributions", "What bounds an inner rectangle?"),
    },
    points=2,
    see='lesson 12, "What to remember"',
    hints=[
        "Test each claim on the five motors of the lesson before you look at the reasons.",
        "For a, compare the orange area with the whole shaded area. For b, go through the choices "
        "that one turn has. For c, write one rectangle's area in both units. For d, use the "
        "explorer. Then pick the reason that explains what you saw: a sentence can be true and "
        "still explain nothing.",
    ],
)

TASKS = [BY_HAND, HYPERVOLUME, WHO_LEAVES, NADIR, GREEDY, CLAIMS]
