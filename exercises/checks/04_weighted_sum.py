"""The tasks of the sheet 04_weighted_sum."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Example, Function, Mistake, Value, Written, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step
from moolab.grading.stock import ALL_TIES, SCALES, SMALL_UNIT, Cases, Stock, far_from_zero
from moolab.trace.words import listing, number

Array = NDArray[Any]

WRONG_OBJECTIVE = partial(
    Mistake, "the weight on the wrong objective", "w multiplies f1, and 1 - w multiplies f2."
)


def has_room(F: Array, *others: Any) -> bool:
    """Whether no range is so small that a guard in the divisor would matter."""
    return all(span == 0 or span >= SMALL_UNIT for span in np.ptp(F, axis=0))


# ---- by_hand

MOTORS = dict(zip("PQRST", np.array([[1, 12], [2, 8], [4, 7], [5, 3], [9, 2]]), strict=True))


def winner(w: float) -> str:
    return min(MOTORS, key=lambda name: MOTORS[name] @ [w, 1 - w])


def tie(a: str, b: str) -> float:
    """The w at which two motors score the same."""
    across, up = np.abs(MOTORS[a] - MOTORS[b])
    return float(up / (across + up))


[UNSUPPORTED] = MOTORS.keys() - {winner(w) for w in np.linspace(0, 1, 21)}

BY_HAND = Value(
    "by_hand",
    {
        "winner": winner(0.7),
        "slope": -0.7 / 0.3,
        "range": [tie("S", "T"), tie("S", "Q")],
        "never": UNSUPPORTED,
    },
    points=2,
    mistakes={
        "winner": [
            WRONG_OBJECTIVE(imitate=lambda: winner(0.3)),
            Mistake(
                "maximizing",
                "Both objectives are costs, so the lowest score wins.",
                imitate=lambda: max(MOTORS, key=lambda name: MOTORS[name] @ [0.7, 0.3]),
            ),
        ],
        "slope": [
            Mistake(
                "the slope upside down",
                "Set the score to a constant, and solve for f2.",
                imitate=lambda: -0.3 / 0.7,
            ),
            Mistake(
                "a rising line",
                "If f1 grows and the score stays the same, what must f2 do?",
                recognise=lambda got: got > 0,
            ),
        ],
        "range": [
            Mistake(
                "the largest w first",
                "Give the smallest w, and then the largest.",
                undo=sorted,
                kind="form",
            ),
            WRONG_OBJECTIVE(imitate=lambda: [1 - tie("S", "Q"), 1 - tie("S", "T")]),
            Mistake(
                "a tie with a motor that never wins",
                "S's neighbour in the table need not be the motor that takes over from it.",
                imitate=lambda: [tie("S", "T"), tie("S", "R")],
            ),
        ],
        "never": [
            Mistake(
                "overlooking extreme weights",
                "w may be as small as 0 and as large as 1. Who wins then?",
                recognise=lambda got: got.upper() in (winner(0), winner(1)),
            )
        ],
    },
    see='lesson 04, "Five offers by hand"',
    hints=[
        "Plot the five motors, and work out their scores at w = 0.7. For the slope, set the "
        "score equal to a constant and solve for f2.",
        "A motor stops winning at the w where it ties with another. Set the score of S equal to"
        " that of each other motor, and solve for w. For the motor that never wins, look for a "
        "point above the segment between two others.",
    ],
)


# ---- scaled_scores


def scores(F: Array, w: Array) -> Array:
    span = np.ptp(F, axis=0)
    return (F - F.min(axis=0)) / np.where(span == 0, np.inf, span) @ w


def with_weights(rng: Generator, F: Array) -> tuple[Array, Array]:
    """Weights that need not add up to 1. Some may be equal, or 0."""
    w = rng.integers(0, 10, F.shape[1]) / 10
    return F, w if w.any() else w + 1


def with_a_constant(rng: Generator) -> Cases:
    tables = [F for (F,) in Stock(objectives=(2, 2))(rng)["fractions"]]
    constant = [
        np.insert(F, k, value, axis=1)
        for k, (F, value) in enumerate(zip(tables, (7, 0, -0.1), strict=True))
    ]
    return {
        "an objective with no range": [with_weights(rng, F) for F in constant],
        SCALES: [with_weights(rng, far_from_zero(tables[0]))],
    }


def has_constant(F: Array) -> bool:
    return not np.ptp(F, axis=0).all()


def scaled_as(scale: Callable[[Array], Array], got: Any, F: Array, w: Array) -> bool:
    """Whether `got` is the weighted sum of `scale(F)`, leaving aside a division by zero."""
    imitation, given = scale(F) @ w, np.reshape(got, len(F))
    if has_constant(F):
        return not np.isnan(given[np.isfinite(imitation)]).any()
    return bool((np.isclose(given, imitation, 2e-3, 2e-3) | ~np.isfinite(imitation)).all())


def shifted_by_a_constant(got: Any, F: Array, w: Array) -> bool:
    excess = np.reshape(got, len(F)) - scores(F, w)
    return np.allclose(excess, excess[0] if has_constant(F) else 0, atol=2e-3)


#: Each wrong scaling's advice, the share that it keeps, and the ways in which it is made.
SCALINGS: dict[str, tuple[str, float, list[Callable[[Array], Array]]]] = {
    "objectives not scaled": (
        "In their own units, the objective with the largest numbers decides.",
        0,
        [lambda F: F, lambda F: F - F.min(axis=0)],
    ),
    "divided by the largest value": (
        "An objective's range starts at its best value, which need not be 0.",
        0,
        [lambda F: F / F.max(axis=0), lambda F: (F - F.min(axis=0)) / F.max(axis=0)],
    ),
    "one range for the whole table": (
        "Each objective has its own best and worst value: work column by column.",
        0,
        [lambda F: (F - F.min()) / np.ptp(F)],
    ),
    "the best value not subtracted": (
        "The order of the scores is right, but each objective's best value should map to 0.",
        0.5,
        [lambda F: F / np.ptp(F, axis=0)],
    ),
    "the best value mapped to 1": (
        "Every objective is minimized: its smallest value is its best, and maps to 0.",
        0.5,
        [lambda F: (F.max(axis=0) - F) / np.ptp(F, axis=0)],
    ),
}


def scaling(F: Array, w: Array) -> Iterator[Step]:
    low, span = F.min(axis=0), np.ptp(F, axis=0)
    yield f"The best values are {listing(map(number, low))}, and the ranges {listing(map(number, span))}."
    for i, f in enumerate(F):
        terms = [
            f"{number(w[k])} × {number(f[k] - low[k])}/{number(span[k])}"
            for k in np.flatnonzero(span)
        ]
        yield f"Row {i} scores {' + '.join(terms) or '0, as no objective has a range'}.", [i]


SCALED_SCORES = Function(
    "scaled_scores",
    scores,
    Stock(with_weights, rows=(1, 12), objectives=(1, 5), valid=has_room, more=with_a_constant),
    points=2,
    shrink=fewer_rows,
    working=scaling,
    mistakes=[
        known.DICT_FOR_LIST,
        *(
            Mistake(name, advice, fits=partial(scaled_as, scale), credit=credit)
            for name, (advice, credit, ways) in SCALINGS.items()
            for scale in ways
        ),
        Mistake(
            "weights made to add up to 1",
            "That changes no winner, but this task uses the weights as they are given.",
            undo=lambda got, F, w: np.multiply(got, w.sum()),
        ),
        Mistake(
            "a constant objective adding to every score",
            "That changes no winner, but an objective with no range should add nothing.",
            fits=shifted_by_a_constant,
            credit=0.75,
        ),
        Mistake(
            "a constant objective divided by",
            "An objective with no range gives 0 / 0. It should add nothing.",
            recognise=lambda got, F, w: has_constant(F) and known.is_nan(got),
            credit=2 / 3,
        ),
    ],
    see='lesson 04, "Units are weights too"',
    hints=[
        "Take a column with the values 10, 30 and 50. What must you subtract, and what must you"
        " divide by, to get 0, 0.5 and 1?",
        "Find the smallest value and the range of each column (axis=0). Where a range is 0, "
        "divide by any other number. Scale into a new array, and then add up each row with the "
        "weights.",
    ],
)


# ---- problem_3, from chapter 9 of Martins and Ning

EVEN = np.linspace(0, 1, 11)


def bowls(w1: Array, w2: Array) -> Array:
    """The objectives where the gradient of w1 f1 + w2 f2 vanishes."""
    X = np.column_stack([w2 / (w1 + w2), 40 * w2 / (w1 + 20 * w2)])
    return ml.get_problem("textbook").evaluate(X)


def sweep_mistakes(k: int) -> list[Mistake]:
    span = np.ptp(bowls(EVEN, 1 - EVEN), axis=0)
    return [
        Mistake(
            "the weights in reverse order",
            "The list starts at w = 0, where only f2 counts. Is it sorted, or is w on f2?",
            undo=lambda got: got[::-1],
            kind="form",
        ),
        Mistake(
            "objectives scaled",
            "Scaling is wise, but this problem asks what happens without it.",
            imitate=lambda: bowls(EVEN / span[0], (1 - EVEN) / span[1])[:, k],
        ),
    ]


PROBLEM_3 = Value(
    "problem_3",
    dict(zip(("f1", "f2"), bowls(EVEN, 1 - EVEN).T, strict=True)),
    points=3,
    tolerance=0.002,
    mistakes={"f1": sweep_mistakes(0), "f2": sweep_mistakes(1)},
    see='lesson 04, "The sweep in code"',
    hints=[
        "For one w, the score is a quadratic function of x1 and x2. What holds for its two "
        "derivatives at the minimum?",
        "With a pencil: each derivative gives one linear equation in one variable. Solve both "
        "in terms of w, and put the result into f1 and f2. With moolab: give `ml.WeightedSum` "
        "your eleven values as `weights`, and read the columns of `population.F`.",
    ],
)


# ---- next_weights


#: Adding a gap's two steps, or taking the larger, picks another gap than the straight distance.
CLOSE_CALL = np.array([[0.0, 550], [20, 540], [39, 460], [53, 320], [54, 160], [55, 0]])


def steps_along(F: Array) -> Array:
    return np.abs(np.diff(F[F[:, 0].argsort()], axis=0))


def widths(F: Array, order: float = 2) -> Array:
    return np.linalg.norm(steps_along(F) / np.ptp(F, axis=0), order, axis=1)


def parallel_to(steps: Array) -> Array:
    return steps[..., ::-1] / steps.sum(axis=-1, keepdims=True)


def next_weights(F: Array) -> Array:
    return parallel_to(steps_along(F)[widths(F).argmax()])


def has_one_widest_gap(F: Array) -> bool:
    return has_room(F) and np.count_nonzero(widths(F) > 0.99 * widths(F).max()) == 1


def is_widest(got: Any, steps: Array, sizes: Array) -> bool:
    """Whether `got` suits one of the `steps` whose size is the largest, or ties for it."""
    choices = parallel_to(steps[sizes >= 0.999 * sizes.max()])
    return bool(np.isclose(choices, np.ravel(got), rtol=0, atol=1e-3).all(axis=1).any())


def in_own_units(got: Any, F: Array) -> bool:
    return is_widest(got, steps_along(F), np.linalg.norm(steps_along(F), axis=1))


def between_rows_of(arranged: Callable[[Array], Array], got: Any, F: Array) -> bool:
    steps = np.abs(np.diff(arranged(F), axis=0))
    return is_widest(got, steps, np.linalg.norm(steps / np.ptp(F, axis=0), axis=1))


def finding_the_gap(F: Array) -> Iterator[Step]:
    order, widest = F[:, 0].argsort(), widths(F).argmax()
    across, down = map(number, steps_along(F)[widest])
    yield f"Along the front, the rows come in the order {listing(order)}."
    yield f"With each objective divided by its range, the gaps measure {listing(map(number, widths(F)))}."
    yield f"The widest lies between rows {listing(order[widest : widest + 2])}."
    yield f"Across it, f1 rises by {across} and f2 falls by {down}."
    yield "The weighted rise must equal the weighted fall, and the weights must add up to 1."


NOT_STRAIGHT = partial(
    Mistake,
    "a gap not measured in a straight line",
    "A gap's width is neither the sum of its two scaled changes nor the larger of them.",
)

NEXT_WEIGHTS = Function(
    "next_weights",
    next_weights,
    Stock(
        rows=(2, 12),
        objectives=(2, 2),
        front=True,
        without=ALL_TIES,
        valid=has_one_widest_gap,
        each=5,
        more=lambda rng: {"a close call": [(rng.permutation(CLOSE_CALL),)]},
    ),
    points=3,
    shrink=fewer_rows,
    working=finding_the_gap,
    mistakes=[
        Mistake(
            "the differences not swapped",
            "Work out the scores of the gap's two ends with your weights. Are they equal?",
            imitate=lambda F: next_weights(F)[::-1],
        ),
        Mistake(
            "gaps measured in own units",
            "The objective with the larger numbers then decides which gap is the widest.",
            fits=in_own_units,
            credit=1 / 3,
        ),
        Mistake(
            "rows taken as neighbours",
            "Rows that are next to each other in F need not be neighbours on the front.",
            fits=partial(between_rows_of, np.asarray),
            credit=0.5,
        ),
        Mistake(
            "each column sorted by itself",
            "That takes the designs apart. Sort whole rows.",
            fits=partial(between_rows_of, partial(np.sort, axis=0)),
        ),
        NOT_STRAIGHT(fits=lambda got, F: is_widest(got, steps_along(F), widths(F, 1))),
        NOT_STRAIGHT(fits=lambda got, F: is_widest(got, steps_along(F), widths(F, np.inf))),
        Mistake(
            "weights for the scaled objectives",
            "Scale to choose the gap, but make the scores equal in the objectives' own units.",
            imitate=lambda F: next_weights(F / np.ptp(F, axis=0)),
        ),
        Mistake(
            "weights that do not add up to 1",
            "Their ratio is right. Divide them by their sum.",
            undo=lambda got, F: np.divide(got, np.sum(got)),
            kind="form",
        ),
        Mistake(
            "a negative weight",
            "Across a gap one objective rises and the other falls. Use the sizes of the changes.",
            recognise=lambda got, F: np.min(got) < 0,
        ),
    ],
    see='lesson 04, "Aim the next weight at a gap"',
    hints=[
        "There are two jobs: to find the widest gap, and to find its weights. Only the first "
        "uses scaled objectives. How can you tell which rows are neighbours?",
        "Sort whole rows by f1, and take the differences between neighbouring rows. Divide them"
        " by the ranges to find the longest. For that gap, go back to the unscaled differences:"
        " the weighted rise in f1 must equal the weighted fall in f2.",
    ],
)


# ---- dominated_winner


def winner_fault(got: Any) -> str | tuple[str, str] | None:
    F, w = np.array(got["F"], dtype=float), np.array(got["w"], dtype=float)
    if F.shape[1:] != (3,) or w.shape != (3,) or not np.isfinite([*F, w]).all():
        raise ValueError("not three objectives")
    if (w < 0).any():
        return "a negative weight", "The claim says nothing about those, so they cannot refute it."
    if (w > 0).all():
        return "all weights positive", "The lesson proves the claim for those. What does it need?"
    if np.count_nonzero(w) < 2:
        return "At least two of the weights must be positive."
    score = (F - F.min(axis=0)) @ w
    winners = np.isclose(score, score.min(), rtol=1e-9, atol=0) & ml.nondominated(F[:, w > 0])
    if ml.nondominated(F).all():
        return "No row is dominated. Copies of a design do not dominate each other."
    if ml.nondominated(F)[winners].all():
        return f"Row {np.argmin(ml.nondominated(F))} is dominated, but its score is not the lowest."
    return None


DOMINATED_WINNER = Example(
    "dominated_winner",
    winner_fault,
    'a dict {"F": rows of three numbers, "w": three weights}',
    see='lesson 04, "Is every answer on the front?"',
    hints=[
        "Read the lesson's proof for positive weights. Which step fails under the weaker "
        "condition of the claim?",
        "The dominated design must have the same score as the design that dominates it. In "
        "which objective can the two differ without any change in the score? Two rows are "
        "enough.",
    ],
)

DISCUSSION = Written(
    "discussion",
    see='lesson 04, "Aim the next weight at a gap"',
    hints=[
        "Find the widest gap in your plot. Which two values of w gave its ends?",
        "Work out the slope of the lines of equal score at those two weights, and compare the "
        "ranges of f1 and f2. Which slope would a line need to touch the front inside the gap?",
    ],
    good_answer=[
        "The steep part, at small f1, has no points: nearly all of the range of f2 lies between"
        " w = 0.9 and w = 1.",
        "A weight sets a slope, and at w = 0.9 the line is still less steep than that part. The"
        " much larger range of f2 is one cause.",
        "New weights belong between 0.9 and 1. Make the line parallel to the widest gap and "
        "repeat, or scale the objectives first.",
    ],
)

TASKS = [BY_HAND, SCALED_SCORES, PROBLEM_3, DISCUSSION, NEXT_WEIGHTS, DOMINATED_WINNER]
