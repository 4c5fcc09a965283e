"""The tasks of the sheet 06_boundary_intersection."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Example, Function, Mistake, Value, Written, fewer_rows
from moolab.grading.evidence import Step, rows_named
from moolab.grading.showing import show
from moolab.grading.stock import ALL_TIES, SMALL_UNIT, Cases, Stock

Array = NDArray[Any]

NOT_ADDED_BACK = partial(
    Mistake, "the utopia point not added back", "P b is measured from the utopia point."
)
NOT_SUBTRACTED = partial(
    Mistake,
    "anchors not measured from the utopia point",
    "A column of P is the step from the utopia point to an anchor, not the anchor itself.",
)
ROWS = partial(
    Mistake, "anchors as rows of P", "Each anchor is a column of P, so that P b blends the anchors."
)
SUMMED_DOWN = partial(
    Mistake,
    "the normal summed along the wrong axis",
    "P e adds the columns to each other, so each of its entries belongs to one objective.",
)
AWAY = partial(
    Mistake, "the normal points away", "A positive α should lead towards the utopia point."
)
UNIT_LENGTH = partial(
    Mistake, "a normal of length 1", "The line is the same, but α is defined with -P e as it is."
)
B_REVERSED = partial(
    Mistake, "b in reverse order", "b1 is the weight of the anchor that is best in f1."
)


def columns(payoff: Array) -> Array:
    """The matrix P."""
    return (payoff - payoff.min(axis=0)).T


def quasi_normal(payoff: Array) -> Array:
    return -columns(payoff).sum(axis=1)


def unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def crossing(F: Array, base: Array, n: Array) -> Array:
    """Where a line meets a front of two objectives, given as many points with f1 rising."""
    side = (F - base) @ [-n[1], n[0]]
    return np.array([np.interp(0, side, f) for f in F.T])


# ---- by_hand

X = np.linspace(0, 4, 401)
PIPE = np.column_stack([X + 1, 2 * (4 - X) ** 2 + 3])
ENDS, B = PIPE[[0, -1]], np.array([0.375, 0.625])


def step_to_front(b: Array) -> float:
    base, n = b @ ENDS, quasi_normal(ENDS)
    return float((crossing(PIPE, base, n) - base)[0] / n[0])


BY_HAND = Value(
    "by_hand",
    {"base": B @ ENDS, "normal": quasi_normal(ENDS), "alpha": step_to_front(B)},
    points=3,
    tolerance=0.002,
    mistakes={
        "base": [
            NOT_ADDED_BACK(imitate=lambda: columns(ENDS) @ B),
            B_REVERSED(imitate=lambda: B[::-1] @ ENDS),
            ROWS(imitate=lambda: B @ columns(ENDS) + ml.ideal_point(ENDS)),
        ],
        "normal": [
            AWAY(imitate=lambda: -quasi_normal(ENDS)),
            NOT_SUBTRACTED(imitate=lambda: -ENDS.sum(axis=0)),
            SUMMED_DOWN(imitate=lambda: -columns(ENDS).sum(axis=0)),
            UNIT_LENGTH(imitate=lambda: unit(quasi_normal(ENDS))),
        ],
        "alpha": [
            B_REVERSED(imitate=lambda: step_to_front(B[::-1])),
            AWAY(imitate=lambda: -step_to_front(B)),
            UNIT_LENGTH(imitate=lambda: step_to_front(B) * np.linalg.norm(quasi_normal(ENDS))),
            Mistake(
                "a root outside the bounds",
                "Work out the x that belongs to your α. Is it between 0 and 4?",
                imitate=lambda: np.roots([32, 56, -7.5]).min(),
            ),
        ],
    },
    see='lesson 06, "Normal boundary intersection"',
    hints=[
        "Follow the lesson's four steps. Which x is best for f1, and which for f2? Write down "
        "both objectives for each.",
        "Subtract the utopia point from the anchors to get the columns of P. Then write the "
        "constraint as two equations. Solve the first for x, and put that into the second. Keep"
        " the root whose x is within its bounds.",
    ],
)


# ---- point_on_line


def on_line(payoff: Array, b: Array, alpha: float) -> Array:
    return b @ payoff + alpha * quasi_normal(payoff)


def with_a_step(rng: Generator, F: Array) -> tuple[Array, Array, float]:
    """A square table, with each column turned until its best value is on the diagonal."""
    payoff = np.column_stack([np.roll(f, k - f.argmin()) for k, f in enumerate(F.T)])
    b = rng.multinomial(20, rng.dirichlet(np.ones(len(F)))) / 20
    return payoff, b, float(rng.choice([-0.5, -0.1, 0.15, 0.25, 0.4, 1.5]))


def keeps_its_digits(payoff: Array, b: Array, alpha: float) -> bool:
    """Whether no large values cancel, which would leave nothing but rounding."""
    return bool((np.abs(on_line(payoff, b, alpha)) >= 1e-6 * np.abs(payoff).max(axis=0)).all())


def payoffs(rng: Generator) -> Cases:
    """The tables are square, so each size has a stock of its own."""

    def sized(m: int, each: int = 1) -> list[tuple[Any, ...]]:
        without = ALL_TIES if m == 2 else ()  # two anchors that tie are one
        stock = Stock(
            with_a_step,
            rows=(m, m),
            objectives=(m, m),
            without=without,
            valid=keeps_its_digits,
            each=each,
        )
        return [case for cases in stock(rng).values() for case in cases]

    at_base = [(payoff, b, 0.0) for payoff, b, _ in sized(2) + sized(3)]
    return {
        "the base point": [case for case in at_base if keeps_its_digits(*case)],
        "a step with one or two objectives": sized(1) + sized(2, each=2),
        "a step with more objectives": sized(3) + sized(4) + sized(5),
    }


def with_a_unit_normal(got: Any, payoff: Array, b: Array, alpha: float) -> bool:
    n = quasi_normal(payoff)
    return not n.any() or np.allclose(np.ravel(got), b @ payoff + alpha * unit(n), 1e-3, 1e-3)


def stepping(payoff: Array, b: Array, alpha: float) -> Iterator[Step]:
    yield f"The utopia point is {show(payoff.min(axis=0).tolist())}."
    yield f"The columns of P, the steps from it to the anchors, are {show(columns(payoff).T.tolist())}."
    yield f"The base point, the anchors blended by b, is {show((b @ payoff).tolist())}."
    yield f"The quasi-normal is {show((quasi_normal(payoff) + 0.0).tolist())}. Add alpha times that."


POINT_ON_LINE = Function(
    "point_on_line",
    on_line,
    payoffs,
    points=3,
    working=stepping,
    mistakes=[
        ROWS(imitate=lambda A, b, alpha: columns(A).T @ (b - alpha) + A.min(axis=0)),
        SUMMED_DOWN(imitate=lambda A, b, alpha: b @ A - alpha * columns(A).sum(axis=0)),
        NOT_ADDED_BACK(imitate=lambda A, b, alpha: columns(A) @ (b - alpha)),
        NOT_SUBTRACTED(imitate=lambda A, b, alpha: (b - alpha) @ A),
        NOT_SUBTRACTED(imitate=lambda A, b, alpha: (b - alpha) @ A + A.min(axis=0)),
        AWAY(imitate=lambda A, b, alpha: on_line(A, b, -alpha)),
        UNIT_LENGTH(fits=with_a_unit_normal, credit=0.75),
        Mistake(
            "the mean of the columns",
            "The line is the same, but -P e is the sum of the columns, with its sign changed.",
            imitate=lambda A, b, alpha: on_line(A, b, alpha / len(b)),
            credit=0.75,
        ),
    ],
    see='lesson 06, "Step 2: a base point"',
    hints=[
        "The point is the left side of NBI's constraint. Be careful: an anchor is a row of "
        "`payoff`, but a column of P.",
        "Take the best value of each objective as the utopia point, and build P. Find the base "
        "point and the quasi-normal from P, and add alpha times the quasi-normal. Test your "
        "function on the lesson's panels.",
    ],
)


# ---- behind_fence

Divisor = Callable[[Array], Any]
RANGE: Divisor = partial(np.ptp, axis=0)
ON_IT = 1e-9  #: as in the function on the sheet


def beyond(F: Array, b: Array, divisor: Divisor = RANGE) -> Array:
    """For each row, a number that is positive on the far side of the fence."""
    F = F / divisor(F)
    anchors = F[F.argmin(axis=0)]
    return (F - b @ anchors) @ (anchors[1] - anchors[0])


def fenced(F: Array, b: Array, divisor: Divisor = RANGE, limit: float = ON_IT) -> int:
    return int(np.where(beyond(F, b, divisor) <= limit, F[:, 1], np.inf).argmin())


def beside_a_row(rng: Generator, F: Array) -> tuple[Array, Array]:
    """The fence passes so near a row that any other scaling may put that row on the wrong side."""
    through = beyond(F, np.array([1, 0]))[rng.integers(len(F))] / 2
    b2 = np.clip(through + rng.choice([-0.003, 0.003]), 0.003, 0.997)
    away_from_zero = np.ceil(RANGE(F)) * rng.permutation([0, 2]) * (F.min() >= 0)
    return (F + away_from_zero).round(12), np.round([1 - b2, b2], 3)


def is_clear(F: Array, b: Array) -> bool:
    """Whether neither rounding nor a guard in the divisor can move a row across the fence."""
    divisors_are_safe = RANGE(F).min() >= SMALL_UNIT and F.max(axis=0).all()
    return bool(divisors_are_safe and np.abs(beyond(F, b)).min() > 1e-3)


def on_the_fence(rng: Generator) -> Cases:
    """A row is the base point itself, and the arithmetic is exact, whatever the scaling."""
    F = np.array([[0.0, 8], [1, 7], [2, 6], [4, 4], [6, 1], [8, 0]]) * [1, 64] + [1, 512]
    bases = [[1.0, 0], [0.75, 0.25], [0.5, 0.5], [0.0, 1]]
    return {"a row on the fence": [(rng.permutation(F), np.array(b)) for b in bases]}


def lacks_the_fence(got: Any, F: Array, b: Array) -> bool:
    inside = beyond(F, b) < -ON_IT
    return got == fenced(F, b, limit=-ON_IT) if inside.any() else "empty" in got


def sorting_out(F: Array, b: Array) -> Iterator[Step]:
    G = (F - F.min(axis=0)) / RANGE(F)
    yield f"With each objective running from 0 to 1, the rows are {show(G.tolist())}."
    yield f"The fence crosses the anchors' line at a right angle, at {show(b[::-1].tolist())}."
    allowed = rows_named(np.flatnonzero(beyond(F, b) <= ON_IT))
    yield f"On it, or on the first anchor's side: {allowed}. Of those, the least f2 decides."


BEHIND_FENCE = Function(
    "behind_fence",
    fenced,
    Stock(
        beside_a_row,
        rows=(2, 12),
        objectives=(2, 2),
        front=True,
        without=ALL_TIES,
        valid=is_clear,
        each=6,
        more=on_the_fence,
    ),
    points=2,
    starter=partial(fenced, divisor=lambda F: 1),
    shrink=partial(fewer_rows, least=3),
    working=sorting_out,
    mistakes=[
        Mistake(
            "divided by the largest value",
            "That removes the unit, but the fence then depends on where the objective's zero is.",
            fits=lambda got, F, b: (
                F.max(axis=0).min() < 0 or got == fenced(F, b, partial(np.max, axis=0))
            ),
            credit=0.5,
        ),
        Mistake(
            "divided by the standard deviation",
            "That removes the unit, but the fence then depends on the designs between the anchors.",
            imitate=partial(fenced, divisor=partial(np.std, axis=0)),
            credit=0.5,
        ),
        Mistake(
            "one pair of units assumed",
            "Dividing f2 by 1,000 suits one table. The function must work in any units.",
            imitate=partial(fenced, divisor=lambda F: [1, 1000]),
        ),
        B_REVERSED(imitate=lambda F, b: fenced(F, b[::-1])),
        Mistake(
            "the wrong side of the fence",
            "The side with the second anchor always holds the least f2. Allow the other side.",
            imitate=lambda F, b: F[:, 1].argmin(),
        ),
        Mistake(
            "the fence itself left out",
            "A design that lies exactly on the fence is allowed.",
            recognise=lacks_the_fence,
        ),
    ],
    see='lesson 06, "The normal constraint method"',
    hints=[
        "Multiply f2 by 1,000. What happens to the two terms of the dot product?",
        "Compare the code with the lesson's four steps. One of them is not complete. Add what "
        "is missing before the anchors are taken from F, and do not change the caller's array.",
    ],
)


# ---- problem_5, from chapter 9 of Martins and Ning

X2 = np.linspace(0, 2, 4001)
BOWLS = ml.get_problem("textbook").evaluate(np.column_stack([X2 / (40 - 19 * X2), X2]))


def swept(n: Array) -> list[float]:
    bases = ml.even_weights(11, 2) @ BOWLS[[0, -1]]
    return [float(crossing(BOWLS, base, n)[0]) for base in bases]


QUASI = swept(quasi_normal(BOWLS[[0, -1]]))
EXACT = swept(quasi_normal(BOWLS[[0, -1]])[::-1])


def sweep_mistakes(other: list[float]) -> list[Mistake]:
    return [
        Mistake(
            "the subproblems in reverse order",
            "The list starts at b = (0, 1), the anchor that is best in f2. A result's F is sorted.",
            undo=lambda got: got[::-1],
            kind="form",
        ),
        Mistake(
            "the other normal",
            "moolab uses the quasi-normal unless it is told otherwise.",
            imitate=lambda: other,
        ),
        Mistake(
            "base points as answers",
            "Each search only starts on the anchors' line. Where does it end?",
            imitate=lambda: np.linspace(BOWLS[-1, 0], BOWLS[0, 0], 11),
        ),
    ]


PROBLEM_5 = Value(
    "problem_5",
    {"quasi": QUASI, "exact": EXACT},
    points=3,
    tolerance=0.002,
    mistakes={"quasi": sweep_mistakes(EXACT), "exact": sweep_mistakes(QUASI)},
    see='lesson 06, "Quasi-normal or exact normal?"',
    hints=[
        "You need two sweeps with `ml.NBI`. The lesson shows the setting that chooses the normal.",
        "`points=11` gives these eleven b, in the order asked for. Read the first column of "
        "`population.F`, and not of `F`, which is sorted.",
    ],
)


# ---- boundary


def boundary_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.shape[1:] != (2,) or not np.isfinite(F).all():
        raise ValueError("not a table of two objectives")
    if F[[0, -1]].tolist() != [[0, 10], [10, 0]] or (np.diff(F[:, 0]) <= 0).any():
        return "The corners must run from [0, 10] to [10, 0], with f1 rising at every step."
    if (F[:-1, 1] <= 0).any():
        return "Between the anchors f2 must stay above 0, or [10, 0] would not be an anchor."
    if ml.nondominated(F).all():
        return (
            "a boundary that only falls",
            "Concave or not, all of it is Pareto optimal. What makes a stretch dominated?",
        )
    i = int(np.argmax(F[:, 1] <= F[:, 0]))  # the first corner on or below the search line
    t = crossing(F[i - 1 : i + 1], np.array([5, 5]), np.array([-1, -1]))[0]
    if (F[:i, 1] <= t + 1e-9).any():
        return None
    return (
        "the line ends on the front",
        f"NBI goes as far along its line as it can, to ({t:.3g}, {t:.3g}). Nothing dominates that.",
    )


BOUNDARY = Example(
    "boundary",
    boundary_fault,
    "a list of [f1, f2] rows",
    points=2,
    see='lesson 06, "A front in several pieces"',
    hints=[
        "Draw the two anchors and NBI's line for this b. The answer is the attainable point of "
        "that line that is nearest to the origin.",
        "Some other point of your boundary must lie below the answer and to its left, so the "
        "boundary cannot fall all the way. That point must not touch or cross the line, or NBI "
        "would find a point there.",
    ],
)

DISCUSSION = Written(
    "discussion",
    see='lesson 06, "Quasi-normal or exact normal?"',
    hints=[
        "Divide each objective by its range, and find the widest gap of each method. At which "
        "end of the front is it?",
        "For extra points, think of where a base point lies if its b is between two that you "
        "have used. For the cost, count the variables and constraints of one subproblem, and "
        "ask what must be known before it.",
    ],
    good_answer=[
        "NBI with the quasi-normal has the most even spacing.",
        "The weighted sum and the bounds on f1 miss the steep end. The exact normal misses the "
        "flat end.",
        "NBI's widest gaps are at the two ends. The mean of two neighbouring b gives a point "
        "between them.",
        "NBI needs the anchors first, one more variable, and equality constraints. Its answers "
        "may also need a Pareto filter.",
    ],
)

TASKS = [BY_HAND, POINT_ON_LINE, BEHIND_FENCE, PROBLEM_5, DISCUSSION, BOUNDARY]
