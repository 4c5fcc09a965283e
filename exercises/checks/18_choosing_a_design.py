"""The tasks of the sheet 18_choosing_a_design."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step
from moolab.grading.showing import show
from moolab.grading.stock import (
    ALL_TIES,
    NEGATIVE,
    SCALES,
    SMALL_UNIT,
    SMALLEST,
    TIES,
    WHOLE,
    Cases,
    Stock,
)
from moolab.trace.words import number

Array = NDArray[Any]


OTHER_SHARE = Mistake(
    "the other objective's share",
    "The two shares sum to 1. Which of them multiplies the first objective?",
    undo=lambda got, *_: 1 - np.flip(got),
    kind="mistake",
)
MOST_FIRST = Mistake(
    "the most before the least",
    "Give the least share first.",
    undo=lambda got, *_: np.flip(got),
    kind="form",
)


# ---- pumps

PUMPS = np.array([[100, 70], [200, 58], [300, 52], [500, 51], [600, 50]])
SPAN = np.ptp(PUMPS, axis=0)
RATES = ml.decision.trade_offs(PUMPS, 1).rates
IMPLIED: Any = ml.decision.implied_weights(PUMPS, 1)
SHARES = [IMPLIED.low[0], IMPLIED.high[0]]

BY_HAND = Value(
    "pumps",
    {"knee": ml.decision.knee(PUMPS), "rate": RATES[1, 0], "shares": SHARES},
    points=3,
    see='lesson 18, "Limits, the knee and the price of a step"',
    hints=[
        "First scale both objectives, so that each runs from 0 to 1. The knee and the shares use "
        "the scaled values, but the rate uses euros and decibels.",
        "For `shares`, pump 1 must beat each of the other four. Find the share at which it ties "
        'with each, as in "From choices to weights". Decide on which side of each tie it wins, '
        "and keep the tightest bounds.",
    ],
    mistakes={
        "knee": [
            Mistake(
                "objectives not scaled",
                "Euros and decibels cannot be added. Put both on a scale from 0 to 1 first.",
                imitate=lambda: PUMPS.sum(axis=1).argmin(),
            )
        ],
        "rate": [
            Mistake(
                "a slope in place of a cost",
                "The euros paid for each decibel less are a positive number.",
                undo=lambda got: -got,
            ),
            Mistake(
                "the rate upside down",
                "What is paid goes above the line, and what is gained below it.",
                imitate=lambda: 1 / RATES[1, 0],
            ),
            Mistake(
                "the neighbour on the wrong side",
                "The step must lead to a quieter pump.",
                imitate=lambda: 1 / RATES[0, 1],
            ),
        ],
        "shares": [
            OTHER_SHARE,
            MOST_FIRST,
            Mistake(
                "percentages in place of shares",
                "A share lies between 0 and 1.",
                undo=lambda got: np.divide(got, 100),
                kind="form",
            ),
            Mistake(
                "weights for shares",
                "A share multiplies a scaled objective, not one in its own units.",
                imitate=lambda: [s / SPAN[0] / (np.array([s, 1 - s]) / SPAN).sum() for s in SHARES],
            ),
        ],
    },
)


# ---- nearest_design


def shortfalls(F: Array, levels: Array) -> Array:
    return (F - levels) / np.ptp(F, axis=0)


def worst(F: Array, levels: Array) -> Array:
    return shortfalls(F, levels).max(axis=1)


def picks_least(score: Callable[[Array, Array], Array], got: Any, F: Array, levels: Array) -> bool:
    scores = score(F, levels)
    return got in range(len(F)) and (
        got == scores.argmin() or scores[int(got)] < scores.min() + 1e-9
    )


#: For each mistake, its advice and the score by which it ranks the designs.
WRONG_SCORES: dict[str, tuple[str, Any]] = {
    "objectives not scaled": (
        "The objective with the largest numbers decides everything. What makes misses comparable?",
        lambda F, levels: (F - levels).max(axis=1),
    ),
    "scaled by the greatest value": (
        "An objective's range starts at its least value, which need not be 0.",
        lambda F, levels: ((F - levels) / F.max(axis=0)).max(axis=1),
    ),
    "scaled by the standard deviation": (
        "A shortfall is measured against the objective's range on the front.",
        lambda F, levels: ((F - levels) / F.std(axis=0)).max(axis=1),
    ),
    "beating a level counted as a miss": (
        "A shortfall has a sign. Doing better than was asked is no fault.",
        lambda F, levels: np.abs(shortfalls(F, levels)).max(axis=1),
    ),
    "straight-line distance": (
        "A design is judged by one of its shortfalls only, sign and all.",
        lambda F, levels: np.linalg.norm(shortfalls(F, levels), axis=1),
    ),
    "shortfalls summed": (
        "In a sum the levels cancel, so every wish would get the same answer.",
        lambda F, levels: shortfalls(F, levels).sum(axis=1),
    ),
    "the shortfall's sign reversed": (
        "Less is better, so a design falls short when it lies above the level.",
        lambda F, levels: (-shortfalls(F, levels)).max(axis=1),
    ),
    "no reward for beating a level": (
        "If several designs meet every level, the nearest is the one that beats them by most.",
        lambda F, levels: np.maximum(worst(F, levels), 0),
    ),
    "only two objectives": (
        known.UNPACKS_TWO.advice,
        lambda F, levels: worst(F[:, :2], levels[:2]),
    ),
}


def wish(rng: Generator, F: Array) -> tuple[Array, Array]:
    """The table, moved away from 0, with levels from out of reach to easily met."""
    F = F + F.max(axis=0) * rng.choice([0, 1, 3], F.shape[1])
    levels = F.min(axis=0) + np.ptp(F, axis=0) * rng.integers(-2, 11, F.shape[1]) / 8
    return F.round(8), levels.round(8)


def is_clear(F: Array, levels: Array) -> bool:
    """Whether each design ties with the nearest or is clearly farther, even with a guard."""
    if np.ptp(F, axis=0).min() < SMALL_UNIT:
        return False
    behind = worst(F, levels) - worst(F, levels).min()
    return bool(((behind < 1e-12) | (behind > 1e-3)).all())


def turning_points(rng: Generator) -> Cases:
    def telling(score: Callable[[Array, Array], Array]) -> tuple[Array, Array]:
        while True:
            F = (rng.dirichlet(np.ones(3), 6) * 20).round()
            args = wish(rng, F[ml.nondominated(F)])
            if is_clear(*args) and not picks_least(worst, score(*args).argmin(), *args):
                return args

    F, level = np.array([[0.0, 8, 8], [2, 4, 2], [4, 2, 2], [8, 0, 0]]), float(rng.integers(9))
    return {
        "close calls": [telling(score) for _, score in WRONG_SCORES.values()],
        TIES: [(F, level + np.array([0, 0, 1]))],  # rows 1 and 2 are equally near
    }


def comparing(F: Array, levels: Array) -> Iterator[Step]:
    yield f"The objectives' ranges are {show(np.ptp(F, axis=0).tolist())}."
    for i, row in enumerate(shortfalls(F, levels)):
        yield f"Row {i} falls short by {show(row.round(4).tolist())}, at worst {number(row.max())}."
    yield "The least of the worst shortfalls decides."


NEAREST = Function(
    "nearest_design",
    lambda F, levels: worst(F, levels).argmin(),
    Stock(wish, rows=(2, 20), front=True, valid=is_clear, near=1 / 16, each=5, more=turning_points),
    points=3,
    see='lesson 18, "Aspiration levels"',
    hints=[
        "Work out the example by hand, in a table with a shortfall for each pump and objective. "
        "Keep the signs.",
        "Find the range of each column, and from it the table of shortfalls. Reduce each row to "
        "its worst shortfall. Return the number of the row in which that is least.",
    ],
    accept=partial(picks_least, worst),
    shrink=fewer_rows,
    working=comparing,
    explain=partial(ml.explain, ml.decision.nearest_design),
    mistakes=[
        known.INDICES_FROM_ONE,
        known.rows_for_indices(0),
        *(
            Mistake(name, advice, fits=partial(picks_least, score))
            for name, (advice, score) in WRONG_SCORES.items()
        ),
    ],
)


# ---- share_range


def share_range(U: Array, answers: Array, *, side: int = 1, keep: bool = True) -> list[float]:
    """The least and most share. `side` -1 reverses each answer, and 0 makes each an upper bound."""
    low, high = 0.0, 1.0
    for better, worse in answers:
        d1, d2 = U[worse] - U[better]
        tie = d2 / (d2 - d1)
        if side * d1 > 0:
            low = max(low, tie) if keep else tie
        else:
            high = min(high, tie) if keep else tie
    return [low, high]


def interview(rng: Generator, F: Array) -> tuple[Array, Array]:
    """The table, scaled, and the answers of a client with a hidden share."""
    U, share = ((F - F.min(axis=0)) / np.ptp(F, axis=0)).round(3), rng.uniform(0.2, 0.8)
    pairs = [rng.choice(len(U), 2, replace=False) for _ in range(rng.integers(1, 2 * len(U)))]
    return U, np.array([pair[(U[pair] @ [share, 1 - share]).argsort()] for pair in pairs])


def are_apart(U: Array, answers: Array) -> bool:
    """Whether the designs differ in both objectives, and by enough for a guard to be harmless."""
    gaps = np.diff(U[U[:, 0].argsort()], axis=0) * [1, -1]
    return bool(gaps.min() > 0 and (np.abs(np.diff(U[answers], axis=1)).sum(axis=2) > 0.02).all())


def few_answers(rng: Generator) -> Cases:
    U = np.array([[0, 1], rng.integers(1, 5, 2) / 10, [1, 0]])
    return {SMALLEST: [(U, np.empty((0, 2), dtype=int)), (U, np.array([[1, 0], [1, 2], [1, 0]]))]}


def fewer_answers(U: Array, answers: Array) -> Iterator[tuple[Array, Array]]:
    return ((U, fewer) for (fewer,) in fewer_rows(answers, least=1))


def narrowing(U: Array, answers: Array) -> Iterator[Step]:
    yield "Before any answer, the share may be anything from 0 to 1."
    for i, (better, worse) in enumerate(answers):
        low, high = map(number, share_range(U, answers[: i + 1]))
        yield f"Row {better} over row {worse} leaves the shares from {low} to {high}."


RANGE = Function(
    "share_range",
    share_range,
    Stock(
        interview,
        rows=(2, 10),
        objectives=(2, 2),
        front=True,
        without=(WHOLE, NEGATIVE, SCALES, *ALL_TIES),
        valid=are_apart,
        near=0.25,
        each=6,
        more=few_answers,
    ),
    points=2,
    see='lesson 18, "From choices to weights"',
    hints=[
        "In the lesson, C over E and C over B bound the share from different sides. What in `d1` "
        "and `d2` tells you the side?",
        "Try two answers that bound the share from the same side, in both orders. Should the "
        "order matter?",
        "For each answer, decide whether its tie is a lower or an upper bound. Then change that "
        "bound only if the new one is tighter.",
    ],
    starter=partial(share_range, side=0, keep=False),
    shrink=fewer_answers,
    working=narrowing,
    mistakes=[
        OTHER_SHARE,
        MOST_FIRST,
        Mistake(
            "every answer an upper bound",
            "Picking the design that wins in the first objective shows some care for that one.",
            imitate=partial(share_range, side=0),
            credit=0.5,
        ),
        Mistake(
            "earlier answers forgotten",
            "The share must agree with all the answers, so a new one can never widen the range.",
            imitate=partial(share_range, keep=False),
            credit=0.5,
        ),
        Mistake(
            "the bounds on the wrong sides",
            "Try a share of 1: only the first objective counts. Which answers does that agree with?",
            imitate=partial(share_range, side=-1),
        ),
    ],
)


# ---- hidden_contradiction


def contradiction_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.shape != (4, 2) or not np.isfinite(F).all():
        raise ValueError("not four designs of two objectives")
    if len(np.unique(F, axis=0)) < 4:
        return "The four designs must all be different."
    if not ml.nondominated(F).all():
        return (
            "a dominated design",
            "Each answer must be reasonable alone, so no design may dominate another.",
        )
    if (F[0, 0] < F[1, 0]) == (F[2, 0] < F[3, 0]):
        return (
            "both answers pull the same way",
            "Both favour the same objective, so a weight of nearly 1 on it satisfies them.",
        )
    # Each answer bounds w1 / w2: from below if it favours the first objective, else from above.
    steps = sorted([F[1] - F[0], F[3] - F[2]], key=lambda d: -d[0])
    low, high = (-d2 / d1 for d1, d2 in steps)
    if low >= high * (1 - 1e-9):
        return None
    return f"Weights with w1 / w2 between {low:.4g} and {high:.4g} agree with both answers."


CONTRADICTION = Example(
    "hidden_contradiction",
    contradiction_fault,
    "a list of four [f1, f2] rows",
    points=2,
    see='lesson 18, "Learning from comparisons"',
    hints=[
        "Each answer puts a bound on the share of the first objective. When do two bounds leave "
        "no share at all?",
        "Let one answer accept a large loss in f2 for a small gain in f1. What must the other "
        "answer do? Then place the two pairs so that no design dominates another.",
    ],
)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(False, 4, "correlation measured on the front", "Could it be anything else?"),
        "b": Claim(True, 1, "the knee taken to depend on units", "What is summed to find it?"),
        "c": Claim(False, 6, "no weights taken for a bad design", "Recall design D."),
        "d": Claim(False, 2, "a bound taken to ensure efficiency", "Recall the flat step."),
    },
    points=2,
    see='lesson 18, "What to remember"',
    hints=[
        "For each claim, try to build a counterexample from two or three designs. If you cannot, "
        "ask what prevents it.",
        "For a, ask which correlations are possible on a front. For b, write out a scaled "
        "objective in both units. For c and d, look at the lesson's score lines and at its "
        "staircase.",
    ],
)

TASKS = [BY_HAND, NEAREST, RANGE, CONTRADICTION, CLAIMS]
