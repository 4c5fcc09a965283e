"""The tasks of the sheet 08_optimality_and_continuation."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading.diagnosis import Args
from moolab.grading.evidence import Step
from moolab.grading.known_mistakes import is_nan
from moolab.grading.stock import ALL_TIES, NEGATIVE, Cases, Stock, fewer_entries, point_beyond
from moolab.trace.words import number, point

Array = NDArray[Any]

ADVICE = {
    "uphill": "A gradient points uphill, and so does a mean of gradients.",
    "the plain average": (
        "Equal multipliers let the longer gradient win. Choose those that make the mean shortest."
    ),
    "multipliers swapped": "Check which gradient your λ multiplies, and which gets 1 − λ.",
    "rescaled to length 1": "Keep the mean's own length: it says how far from stationary you are.",
}


def shared(name: str, **how: Any) -> Mistake:
    return Mistake(name, ADVICE[name], **how)


def multiplier(g1: Array, g2: Array) -> float:
    """The λ of the shortest vector on the whole line through two gradients."""
    gap = g1 - g2
    return float(-(g2 @ gap) / (gap @ gap or 1))


def direction(g1: Array, g2: Array, least: float = 0, most: float = 1) -> Array:
    lam = np.clip(multiplier(g1, g2), least, most)
    return -(lam * g1 + (1 - lam) * g2)


def swapped(g1: Array, g2: Array) -> Array:
    return -(g1 + g2) - direction(g1, g2)


def unit(g1: Array, g2: Array) -> Array:
    d = direction(g1, g2)
    return d / (np.linalg.norm(d) or 1)


# ---- by_hand

P = np.array([[5.0, 0], [-1, 2]])
Q, PULL, W = np.array([1.0, 2]), 0.1 * np.subtract([3, -6], [-1, 2]), np.diag([2.0, 8])
STEP = -np.linalg.solve(W, PULL)

BY_HAND = Value(
    "by_hand",
    {
        "multipliers": [multiplier(*P), 1 - multiplier(*P)],
        "direction": direction(*P),
        "predicted": Q + STEP,
    },
    points=3,
    see='lesson 08, "A direction that helps both"',
    hints=[
        "At P, write the weighted mean as a vector that depends on λ. Its squared length is a "
        "parabola in λ.",
        "Find the lowest point of the parabola, and the mean there. Remember that gradients point "
        "uphill.",
        "At Q, use the predictor's equation in 'Walking along the efficient set'. W is diagonal, "
        "so each entry of Δx takes one division. The task asks for the new design, not for the "
        "step.",
    ],
    mistakes={
        "multipliers": [
            shared("multipliers swapped", undo=lambda got: got[::-1], kind="mistake", credit=0.5),
            shared("the plain average", imitate=lambda: [0.5, 0.5]),
        ],
        "direction": [
            shared("uphill", undo=np.negative, kind="mistake", credit=0.5),
            shared("the plain average", imitate=lambda: -P.mean(axis=0)),
            shared("multipliers swapped", imitate=partial(swapped, *P)),
            shared("rescaled to length 1", imitate=partial(unit, *P), credit=0.75),
        ],
        "predicted": [
            Mistake(
                "the step in place of the design",
                "That is Δx. Where does it lead from Q?",
                undo=lambda got: Q + got,
                kind="mistake",
            ),
            Mistake(
                "predicting the wrong way",
                "More weight on the first objective should lower it. Does your step?",
                imitate=lambda: Q - STEP,
            ),
            *(
                Mistake(
                    "the Hessian misapplied",
                    "W multiplies the unknown Δx, so there is a small linear system to solve.",
                    imitate=partial(np.subtract, Q, step),
                )
                for step in (PULL, W @ PULL)
            ),
        ],
    },
)


# ---- descent_direction


def gradients(rng: Generator, F: Array) -> Args:
    """Half of the time the second is turned round, so that they are in conflict."""
    return F[0], F[1] * rng.choice([-1, 1]) + 0.0


def special_pairs(rng: Generator) -> Cases:
    a, b = (rng.integers(1, 5, n) * rng.choice([-1.0, 1.0], n) for n in (2, 3))
    agreeing = [(a, 3 * a + [1, 0]), (b, 4 * b - [0, 1, 1]), (a, 2 * a)]
    stationary = [(a, -3 * a), (0 * b, b), (a, 0 * a), (0 * a, 0 * a)]
    return {
        "gradients that agree": [*agreeing, *(pair[::-1] for pair in agreeing)],
        "stationary designs and equal gradients": [*stationary, (b, +b)],
    }


def has_length_1(got: Any, g1: Array, g2: Array) -> bool:
    """At a stationary design, rescaling may give anything."""
    stationary = np.linalg.norm(direction(g1, g2)) < 0.01
    return bool(stationary or np.allclose(np.ravel(got), unit(g1, g2), atol=2e-3))


def shortest_mean(g1: Array, g2: Array) -> Iterator[Step]:
    if (g1 == g2).all():
        yield "The gradients are equal, so every λ gives the same mean."
    else:
        lam = multiplier(g1, g2)
        beyond = "" if 0 <= lam <= 1 else " A mean needs λ from 0 to 1, so the nearer end is best."
        yield f"λ g1 + (1 − λ) g2 is shortest at λ = {number(lam)}.{beyond}"
    yield f"The shortest mean is {point(-direction(g1, g2))}, and the direction is its negative."


def balanced(g1: Array, g2: Array) -> ml.Trace:
    J = np.array([g1, g2])
    problem = ml.Problem(lambda x: J @ x, [(-1, 1)] * len(g1), jacobian=lambda x: J)
    return ml.explain(ml.kkt, problem, np.zeros(len(g1)))


DIRECTION = Function(
    "descent_direction",
    direction,
    Stock(
        gradients,
        rows=(2, 2),
        column="variable",
        each=4,
        valid=lambda *pair: np.abs(pair).max() < 1e8,  # or cancelling leaves visible rounding
        more=special_pairs,
    ),
    points=3,
    see='lesson 08, "A direction that helps both"',
    hints=[
        "Write the mean as g2 + λ (g1 − g2). Expand its squared length with dot products, and set "
        "the derivative with respect to λ to zero.",
        "Your formula for λ needs care in two cases. Its value may lie outside 0 to 1, and its "
        "denominator may be zero. Draw the segment for each case. Then form the mean, and turn it "
        "round.",
    ],
    shrink=partial(fewer_entries, least=2),
    working=shortest_mean,
    explain=balanced,
    mistakes=[
        shared("uphill", undo=lambda got, *_: np.negative(got), kind="mistake", credit=0.5),
        shared("the plain average", imitate=lambda g1, g2: -(g1 + g2) / 2),
        shared("multipliers swapped", imitate=swapped),
        shared("rescaled to length 1", fits=has_length_1, credit=0.75),
        *(
            Mistake(
                "a negative multiplier",
                "The means fill a segment, not a whole line. What if the nearest point is beyond an end?",
                imitate=partial(direction, least=least, most=most),
                credit=0.5,
            )
            for least, most in [(-np.inf, np.inf), (0, np.inf), (-np.inf, 1)]
        ),
        Mistake(
            "equal gradients divided by",
            "With equal gradients the segment is one point, and your formula gives 0 / 0.",
            recognise=lambda got, g1, g2: is_nan(got) and (g1 == g2).all(),
        ),
        Mistake(
            "equal gradients taken as stationary",
            "Objectives with the same gradient agree perfectly: both fall in the same direction.",
            imitate=lambda g1, g2: direction(g1, g2) * (g1 != g2).any(),
        ),
    ],
)


# ---- residual


def balance(rng: Generator, J: Array) -> Args:
    """The multipliers are eighths, so that sums are exact. A third of the designs are stationary."""
    lam = rng.multinomial(8, np.ones(len(J)) / len(J)) / 8
    if rng.random() < 1 / 3:
        J = (J - lam @ J).round(12)
    return rng.integers(-9, 20, len(J)) / 2, J, lam


def residual(f: Array, J: Array, lam: Array) -> float:
    return float(np.linalg.norm(lam @ J))


def weighted_sum(f: Array, J: Array, lam: Array) -> Iterator[Step]:
    yield f"The gradients, each times its multiplier, add up to {point(lam @ J)}."
    yield "The residual is the length of that vector."


LENGTHS = partial(
    Mistake,
    "lengths added instead of vectors",
    "Lengths cannot cancel. Opposite gradients can, if you let them meet first.",
)
COLUMNS = partial(
    Mistake,
    "gradients taken as columns",
    "Each multiplier belongs to one objective, and each objective to one row of J.",
)

RESIDUAL = Function(
    "residual",
    residual,
    Stock(balance, rows=(2, 5), objectives=(1, 5), column="variable"),
    points=2,
    see='lesson 08, "When no such direction is left"',
    hints=[
        "Add 100 to every objective. Should a test of optimality change? Does this residual "
        "change?",
        "Compare the code with the lesson's formula for the residual. Which argument holds the "
        "vectors that must cancel? Weight them, add them, and take the length last.",
    ],
    starter=lambda f, J, lam: abs(lam @ f),
    working=weighted_sum,
    mistakes=[
        LENGTHS(imitate=lambda f, J, lam: lam @ np.linalg.norm(J, axis=1)),
        LENGTHS(imitate=lambda f, J, lam: np.linalg.norm(lam[:, None] * J)),
        Mistake(
            "multipliers left out",
            "Gradients of different lengths cancel only when they are weighted.",
            imitate=lambda f, J, lam: np.linalg.norm(J.sum(axis=0)),
        ),
        COLUMNS(imitate=lambda f, J, lam: np.linalg.norm(J @ lam)),
        COLUMNS(
            recognise=lambda got, f, J, lam: (
                J.shape[1] != len(lam) and ("matmul" in got or "not aligned" in got)
            )
        ),
        Mistake(
            "the squared length",
            "It has the same zeros, but the residual is the length itself.",
            imitate=lambda *args: residual(*args) ** 2,
            credit=0.75,
        ),
        Mistake(
            "the vector in place of its length",
            "Return one number: the Euclidean length of that vector.",
            imitate=lambda f, J, lam: lam @ J,
            credit=0.75,
        ),
    ],
)


# ---- counterexample


def theorem_fault(got: Any) -> str | tuple[str, str] | None:
    bowls = np.array([got["f1"], got["f2"]], dtype=float)
    X = np.array([np.ravel(got["x"]), np.ravel(got["better"])], dtype=float)
    if bowls.shape != (2, 4) or X.shape != (2, 2) or not np.isfinite([*bowls.flat, *X.flat]).all():
        raise ValueError("not two objectives and two designs")
    a, c = bowls[:, :2], bowls[:, 2:]
    if (a < 0).any():
        return "an objective that is not convex", "The theorem assumes convexity: keep every a ≥ 0."
    J = 2 * a * (X[0] - c)
    if J.any(axis=1).all():
        if (least := np.linalg.norm(direction(*J))) > 1e-9 * np.linalg.norm(J, axis=1).min():
            return f"x does not meet the condition: its smallest residual is {least:.4g}."
        return "every multiplier positive", (
            "With both multipliers positive the theorem is true, and nothing dominates x. "
            "When can a multiplier be zero?"
        )
    here, better = (a * (X[:, None] - c) ** 2).sum(axis=2)
    if ml.dominates(better, here):
        return None
    if a.all():
        return "strictly convex objectives", (
            "Each of your objectives is least at one design only, so leaving it always costs "
            "something. Could an objective be indifferent to some move?"
        )
    return f"better has the objectives {better.tolist()}, which do not dominate {here.tolist()}."


COUNTEREXAMPLE = Example(
    "counterexample",
    theorem_fault,
    'a dict with "f1" and "f2" as [a1, a2, c1, c2], and "x" and "better" as [x1, x2]',
    points=2,
    see='lesson 08, "Necessary is not sufficient"',
    hints=[
        "Go through the lesson's proof. Which step fails if one multiplier is zero?",
        "If one objective has all the weight, its gradient must be zero at x. Can you choose its "
        "a1 and a2 so that it is least at many designs? The other objective can then prefer one "
        "of them.",
    ],
)


# ---- hypervolume_slopes


def in_given_order(F: Array, ref: Array) -> Array:
    """The slopes, if the rows are in order of f1."""
    f1, f2 = F.T
    return np.column_stack([np.diff(f2, prepend=ref[1]), -np.diff(f1, append=ref[0])])


def slopes(F: Array, ref: Array) -> Array:
    order = F[:, 0].argsort()
    return in_given_order(F[order], ref)[order.argsort()]


def sorted_twice(F: Array, ref: Array) -> Array:
    order = F[:, 0].argsort()
    return in_given_order(F[order], ref)[order]


#: Gaps and sizes leave room for an answer by finite differences.
STAIRCASES = partial(
    Stock,
    lambda rng, F: (F, point_beyond(rng, F)),
    rows=(1, 12),
    objectives=(2, 2),
    front=True,
    without=ALL_TIES,
    near=2.0**-10,
    valid=lambda F, ref: np.abs(ref).max() < 3e4,
)


def special_staircases(rng: Generator) -> Cases:
    cases = STAIRCASES(each=1).pooled(rng)
    return {
        "points in order of f1": [(F[F[:, 0].argsort()], ref) for F, ref in cases],
        NEGATIVE: [(F - ref - 2, np.full(2, -2.0)) for F, ref in cases[:1]],
    }


def edges(F: Array, ref: Array) -> Iterator[Step]:
    for i, (height, width) in enumerate(-slopes(F, ref)):
        yield (
            f"Row {i} has a vertical edge of {number(height)} and a horizontal edge of {number(width)}. "
            "Raising f1 moves the first, raising f2 the second, and both lose area.",
            [i],
        )


SLOPES = Function(
    "hypervolume_slopes",
    slopes,
    STAIRCASES(more=special_staircases),
    points=3,
    see='lesson 08, "Moving a whole set at once"',
    hints=[
        "Move one corner of the staircase a little to the right. Which strip of area is lost, and "
        "how tall is it? Then move the corner up.",
        "Sort the points by f1. The two edges of a point end at its neighbours in that order, or "
        "at the reference point if it has no neighbour on that side. Give each slope its sign, "
        "and put it back in the row that the point came from.",
    ],
    shrink=partial(fewer_rows, least=1),
    working=edges,
    mistakes=[
        Mistake(
            "area gained by getting worse",
            "Raising an objective makes a point worse. What does that do to the area?",
            undo=lambda got, *_: np.negative(got),
            kind="mistake",
        ),
        Mistake(
            "width and height swapped",
            "Moving a point along f1 sweeps out a strip. Along which axis is that strip long?",
            undo=lambda got, *_: np.fliplr(got),
            kind="mistake",
            credit=0.5,
        ),
        Mistake(
            "neighbours ignored",
            "Part of each point's rectangle is covered by its neighbours, and cannot be lost.",
            imitate=lambda F, ref: (F - ref)[:, ::-1],
        ),
        Mistake(
            "not sorted",
            "A point's neighbours are those on the staircase, not the rows next to it in F.",
            imitate=in_given_order,
            credit=0.5,
        ),
        Mistake(
            "slopes left in sorted order",
            "Row i of the answer must belong to row i of F, wherever that row lands in a sort.",
            imitate=lambda F, ref: slopes(F[F[:, 0].argsort()], ref),
            credit=0.5,
        ),
        Mistake(
            "the sorting applied twice",
            "Indexing by the order sorts. It takes the inverse of that to put the slopes back.",
            imitate=sorted_twice,
            credit=0.5,
        ),
    ],
)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(False, 5, "conflict taken for efficiency", "Recall the operator's setting."),
        "b": Claim(
            True, 4, "necessary and sufficient confused", "What does a non-zero mean offer?"
        ),
        "c": Claim(False, 1, "local taken for global", "Recall the front in three pieces."),
        "d": Claim(True, 2, "the dimension of the efficient set", "Count unknowns and equations."),
    },
    points=2,
    see='lesson 08, "When no such direction is left"',
    hints=[
        "For each claim, look for an example in the lesson that tests it. Keep apart what a zero "
        "residual shows and what a residual above zero shows.",
        "For a, draw two gradients 120° apart, and their shortest mean. For b, ask what you can "
        "do with that mean. For c, look at how a new point is made. For d, count unknowns and "
        "equations.",
    ],
)

TASKS = [BY_HAND, DIRECTION, RESIDUAL, COUNTEREXAMPLE, SLOPES, CLAIMS]
