"""The tasks of the sheet 13_decomposition."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step, rows_named
from moolab.grading.forms import in_form_of
from moolab.grading.showing import show
from moolab.grading.stock import NEGATIVE, SCALES, TIES, WHOLE, Cases, Stock
from moolab.trace.words import number

Array = NDArray[Any]

ADVICE = {
    "the ideal point left out": "Every objective is measured from the ideal point, not from 0.",
    "a weighted sum": "Chebyshev's value is set by one objective alone: the worst, after weighting.",
    "the ideal point not updated": (
        "The child may set a new record in an objective. Then the ideal point moves first, for the "
        "child and the incumbents alike."
    ),
    "the larger value preferred": "A subproblem's value is a shortfall, so it is minimized.",
}


def shared(name: str, **how: Any) -> Mistake:
    return Mistake(name, ADVICE[name], **how)


def chebyshev(F: Array, W: Array, z: Any) -> Array:
    return (W * (F - z)).max(axis=-1)


def summed(F: Array, W: Array, z: Any) -> Array:
    return (W * (F - z)).sum(axis=-1)


def eighths(rng: Generator, n: int, m: int) -> Array:
    """Weight vectors with which ties stay exact. Some weights are 0."""
    return rng.multinomial(8, rng.dirichlet(np.full(m, 3), n)) / 8


# ---- by_hand

WEIGHTS = ml.even_weights(6, 2)[1:5]
HELD, CHILD, IDEAL = np.array([[12, 4], [8, 8], [5, 12], [4, 13]]), np.array([6, 7]), [1, 2]


def beaten(value: Callable[..., Array], z: Any) -> set[int]:
    return set(np.flatnonzero(value(CHILD, WEIGHTS, z) < value(HELD, WEIGHTS, z)).tolist())


def along(direction: Array) -> Array:
    return direction / direction.sum()


BY_HAND = Value(
    "by_hand",
    {
        "values": chebyshev(CHILD, WEIGHTS, IDEAL),
        "beaten": beaten(chebyshev, IDEAL),
        "aim": along(1 / (HELD[1] - IDEAL)),
    },
    points=3,
    see='lesson 13, "Five subproblems and one child"',
    hints=[
        "The ideal point is not (0, 0) here. Subtract it from the child and from every incumbent "
        "before you use the weights.",
        "For each subproblem, multiply the shortfalls by its weights and take the larger product. "
        "Do this for the child and for that subproblem's incumbent, and compare. For `aim`, the "
        "two weighted shortfalls are equal on the ray. Together with the sum of the weights, that "
        "gives two equations.",
    ],
    tolerance=0.006,
    mistakes={
        "values": [
            shared("the ideal point left out", imitate=partial(chebyshev, CHILD, WEIGHTS, 0)),
            Mistake(
                "a weighted sum, or no weights",
                ADVICE["a weighted sum"],
                imitate=partial(summed, CHILD, WEIGHTS, IDEAL),
            ),
        ],
        "beaten": [
            known.MASK_FOR_INDICES,
            known.INDICES_FROM_ONE,
            shared(
                "the larger value preferred",
                imitate=lambda: {0, 1, 2, 3} - beaten(chebyshev, IDEAL),
            ),
            Mistake(
                "replacing only what the child dominates",
                "Dominance plays no part here. Each subproblem compares two values of its own.",
                imitate=lambda: {i for i, f in enumerate(HELD) if ml.dominates(CHILD, f)},
            ),
        ],
        "aim": [
            Mistake(
                "weights that do not sum to 1",
                "Divide both weights by their sum.",
                undo=lambda got: along(np.array(got)),
                kind="form",
            ),
            Mistake(
                "weights pointing at the design",
                "At the corner the two weighted shortfalls are equal. Which needs the larger weight?",
                imitate=partial(along, HELD[1] - IDEAL),
            ),
            shared("the ideal point left out", imitate=partial(along, 1 / HELD[1])),
        ],
    },
)


# ---- neighbourhoods


def apart(W: Array, order: float = 2) -> Array:
    return np.linalg.norm(W[:, None] - W, ord=order, axis=2)


def nearest(W: Array, T: int) -> Array:
    return apart(W).argsort(axis=1, kind="stable")[:, :T]


def are_least(got: Any, distance: Array, T: int, skip: int = 0) -> bool:
    """Whether each row names `T` different columns: the nearest, after the first `skip`."""
    rows, least = np.reshape(got, (len(distance), -1)), np.sort(distance)[:, skip : skip + T]
    if rows.shape != least.shape or not np.isin(rows, range(len(distance))).all():
        return False
    chosen = np.sort(np.take_along_axis(distance, rows.astype(int), axis=1))
    return bool(np.diff(np.sort(rows)).all() and np.allclose(chosen, least))


def as_weights(rng: Generator, F: Array) -> tuple[Array, int]:
    """All weights but the last are the table's, scaled down. The last is what they leave."""
    head = F[:, 1:] / 2 ** np.ceil(np.log2(max(F[:, 1:].sum(axis=1).max(), 1)))
    W = np.column_stack([head, 1 - head.sum(axis=1)]).round(12)
    return W, int(rng.integers(1, len(F) + 1 if len(F) < 4 else len(F) - 1))


def has_clear_edges(W: Array, T: int) -> bool:
    """Whether the first row left out is clearly farther, or ties, but not with the row itself."""
    if len(W) <= T:
        return len(W) == T
    last, first_out = np.sort(apart(W))[:, T - 1 : T + 1].T
    return bool(first_out.all() and ((first_out - last > 2e-4) | (first_out - last < 1e-12)).all())


def lattices(rng: Generator) -> Cases:
    sizes = [(5, 2, 2), (9, 2, 4), (10, 3, 4), (20, 4, 6)]
    return {"even weights": [(rng.permutation(ml.even_weights(n, m)), T) for n, m, T in sizes]}


def measuring(W: Array, T: int) -> Iterator[Step]:
    for i, rows in enumerate(nearest(W, T)):
        distances = show(apart(W)[i].round(4).tolist())
        yield f"From row {i} the distances are {distances}. Nearest: {rows_named(rows)}."


def measured_by(name: str, advice: str, distance: Callable[[Array], Array]) -> Mistake:
    return Mistake(name, advice, fits=lambda got, W, T: are_least(got, distance(W), T))


NOT_EUCLID = partial(
    measured_by,
    "another distance than Euclid's",
    "Measure along the straight line between two weight vectors, with all their entries.",
)
NEIGHBOURHOODS = Function(
    "neighbourhoods",
    nearest,
    Stock(
        as_weights,
        without=(WHOLE, NEGATIVE, SCALES),
        valid=has_clear_edges,
        near=1 / 16,
        more=lattices,
    ),
    points=2,
    see='lesson 13, "Five subproblems and one child"',
    hints=[
        "The rows of `W` are in no order, so rows that are next to each other need not be "
        "neighbours. What does decide who is a neighbour?",
        "For each row, compute its Euclidean distance to every row, itself included. Sort the row "
        "numbers by that distance (`np.argsort` does this), and keep the first `T`.",
    ],
    accept=lambda got, W, T: are_least(got, apart(W), T),
    shrink=fewer_rows,
    working=measuring,
    mistakes=[
        known.INDICES_FROM_ONE,
        measured_by(
            "the farthest in place of the nearest",
            "Neighbours are the subproblems whose weights are most alike.",
            lambda W: -apart(W),
        ),
        Mistake(
            "a subproblem left out of its own neighbourhood",
            "A weight vector is at distance 0 from itself, and counts as one of the T.",
            fits=lambda got, W, T: len(W) == T or are_least(got, apart(W), T, skip=1),
        ),
        measured_by(
            "neighbours by row number",
            "The rows come in any order. Nearness is between the weights themselves.",
            lambda W: apart(np.arange(len(W))[:, None]),
        ),
        NOT_EUCLID(partial(apart, order=1)),
        NOT_EUCLID(partial(apart, order=np.inf)),
        NOT_EUCLID(lambda W: apart(W[:, :1])),
        NOT_EUCLID(lambda W: apart(W[:, :2])),
        Mistake(
            "distances in place of indices",
            "Return which rows are nearest, not how near they are.",
            imitate=lambda W, T: np.sort(apart(W))[:, :T],
            credit=0.5,
        ),
    ],
)


# ---- takes_over


def takeover(
    child: Array,
    F: Array,
    W: Array,
    z: Array,
    ideal: Callable[[Array, Array], Any] = np.minimum,
    value: Callable[..., Array] = chebyshev,
    wins: Callable[..., Array] = np.less,
) -> Array:
    """The right answer, unless a part is replaced."""
    z = ideal(z, child)
    return np.flatnonzero(wins(value(child, W, z), value(F, W, z)))


def by_first_weights(F: Array, W: Array, z: Array) -> Array:
    return chebyshev(F, W[[0] * len(W)], z)


def moved_for_the_child(child: Array, F: Array, W: Array, z: Array) -> Array:
    return np.flatnonzero(chebyshev(child, W, np.minimum(z, child)) < chebyshev(F, W, z))


STALE = partial(takeover, ideal=lambda z, child: z)
TYING = partial(takeover, wins=np.less_equal)


def contest(rng: Generator, table: Array) -> tuple[Array, ...]:
    """The first row is the child. The ideal point may be that of designs since replaced."""
    child, F = table[0], table[1:]
    z = F.min(axis=0) - rng.choice([0, 0, 0.25], len(child)) * np.ptp(table, axis=0)
    return child, F, eighths(rng, *F.shape), z.round(12)


def is_decided(child: Array, F: Array, W: Array, z: Array) -> bool:
    """Whether each contest is won clearly, or tied in numbers that need no rounding."""
    z = np.minimum(z, child)
    lead = np.abs(chebyshev(child, W, z) - chebyshev(F, W, z))
    exact = not (np.vstack([child, F, z]) * 4096 % 1).any()
    return bool(((lead > 1e-4) | (exact & (lead == 0))).all())


def turning_points(rng: Generator) -> Cases:
    def telling(wrong: Callable[..., Array], m: int) -> tuple[Array, ...]:
        while True:
            args = contest(rng, rng.integers(0, 12, (4, m)).astype(float))
            if not np.array_equal(wrong(*args), takeover(*args)):
                return args

    mirrored = np.array([[1.0, 4], [4, 1]]) * rng.integers(1, 9)
    return {
        "a child that sets a record": [telling(STALE, m) for m in (2, 2, 3, 5)],
        TIES: [telling(TYING, 2), (mirrored[0], mirrored[1:], np.full((1, 2), 0.5), np.zeros(2))],
    }


def fewer_incumbents(child: Array, F: Array, W: Array, z: Array) -> Iterator[tuple[Array, ...]]:
    for i in range(len(F) if len(F) > 1 else 0):
        yield child, np.delete(F, i, axis=0), np.delete(W, i, axis=0), z


def judging(child: Array, F: Array, W: Array, z: Array) -> Iterator[Step]:
    z = np.minimum(z, child)
    yield f"With the child seen, the ideal point is {show(z.tolist())}."
    for i, (new, old) in enumerate(zip(chebyshev(child, W, z), chebyshev(F, W, z), strict=True)):
        outcome = "is replaced" if new < old else "stays"
        yield (
            f"Row {i} values the child at {new:g}, and its incumbent at {old:g}: it {outcome}.",
            [i],
        )


TAKES_OVER = Function(
    "takes_over",
    takeover,
    Stock(contest, rows=(2, 12), valid=is_decided, near=2.0**-8, more=turning_points),
    points=3,
    see='lesson 13, "The whole loop"',
    hints=[
        "Read steps 2 and 3 of the lesson's loop, and find each part of them in the code. One "
        "part is missing, and one is wrong.",
        "Ask two questions. If the child has the best value so far in some objective, what must "
        "happen before any contest? And whose weights judge the contest for row `i`? Do not "
        "change the array `z` that you were given.",
    ],
    unordered=True,
    starter=partial(STALE, value=by_first_weights),
    shrink=fewer_incumbents,
    working=judging,
    mistakes=[
        known.rows_for_indices(1, takeover),
        known.MASK_FOR_INDICES,
        known.INDICES_FROM_ONE,
        shared("the ideal point not updated", imitate=STALE, credit=0.5),
        shared("the ideal point not updated", imitate=moved_for_the_child, credit=0.5),
        Mistake(
            "the ideal point moved only as a whole",
            "Each objective keeps a record of its own, which the child may break.",
            imitate=partial(takeover, ideal=lambda z, child: child if (child <= z).all() else z),
            credit=0.5,
        ),
        Mistake(
            "one weight vector for every contest",
            "Each subproblem judges the child and its incumbent by its own weights.",
            imitate=partial(takeover, value=by_first_weights),
            credit=0.5,
        ),
        Mistake("replacing on a tie", "An incumbent stays unless it is beaten.", imitate=TYING),
        shared("the ideal point left out", imitate=partial(takeover, ideal=lambda z, child: 0)),
        shared("a weighted sum", imitate=partial(takeover, value=summed)),
        shared("the larger value preferred", imitate=partial(takeover, wins=np.greater)),
    ],
)


# ---- pbi and pbi_prefers_dominated


def legs(f: Array, w: Array, z: Any) -> tuple[float, float]:
    """The distances along the ray and from it."""
    direction = w / np.linalg.norm(w)
    d1 = (f - z) @ direction
    return float(d1), float(np.linalg.norm(f - z - d1 * direction))


def penalized(f: Array, w: Array, z: Any, theta: float) -> float:
    d1, d2 = legs(f, w, z)
    return d1 + theta * d2


def with_raw_weights(f: Array, w: Array, z: Array, theta: float, *, in_d1: bool) -> float:
    d1 = (f - z) @ w if in_d1 else legs(f, w, z)[0]
    return float(d1 + theta * np.linalg.norm(f - z - d1 * w))


def design(rng: Generator, F: Array) -> tuple[Array, Array, Array, float]:
    theta = (0, 0.5, 2, 2.5, 5, 5, 10)[rng.integers(7)]
    return F.max(axis=0), eighths(rng, *F.shape)[0], F.min(axis=0), theta


def is_off_the_ray(f: Array, w: Array, z: Array, theta: float) -> bool:
    """On the ray, rounding can make Pythagoras take the root of a negative number."""
    d1, d2 = legs(f, w, z)
    return d2 >= d1 / 10


def projecting(f: Array, w: Array, z: Array, theta: float) -> Iterator[Step]:
    d1, d2 = legs(f, w, z)
    yield f"Seen from the ideal point, the design lies at {show((f - z).tolist())}."
    yield f"At length 1, the ray's direction is {show((w / np.linalg.norm(w)).round(4).tolist())}."
    yield f"The design reaches {number(d1)} along the ray, and lies {number(d2)} from it."


UNSCALED = (
    "weights not scaled to length 1",
    "Weights sum to 1, but their length is less. Both distances need a direction of length 1.",
)
PBI = Function(
    "pbi",
    penalized,
    Stock(design, rows=(2, 2), valid=is_off_the_ray, near=2.0**-6),
    points=2,
    see='lesson 13, "Three scalarizers"',
    hints=[
        "Draw the example. Its weights add up to 1, but what is the *length* of the weight vector?",
        "Measure the design from `z`, and scale `w` to length 1. The dot product of these two "
        "vectors is the distance along the ray. Subtract the part along the ray from the design's "
        "vector. The length of what is left is the distance from the ray.",
    ],
    working=projecting,
    mistakes=[
        *(Mistake(*UNSCALED, imitate=partial(with_raw_weights, in_d1=b)) for b in (True, False)),
        shared("the ideal point left out", imitate=lambda f, w, z, t: penalized(f, w, 0, t)),
        Mistake(
            "the penalty on the wrong distance",
            "It is straying from the ray that is penalized.",
            imitate=lambda f, w, z, theta: np.dot(legs(f, w, z), [theta, 1]),
        ),
        Mistake(
            "a squared distance",
            "Both terms are plain lengths.",
            imitate=lambda f, w, z, theta: legs(f, w, z)[0] + theta * legs(f, w, z)[1] ** 2,
        ),
        Mistake(
            "theta fixed at 5",
            "5 is only the usual value. Use the one that is passed in.",
            imitate=lambda f, w, z, theta: penalized(f, w, z, 5),
            credit=0.5,
        ),
        Mistake(
            "a design at the ideal point",
            "A design may be the ideal point itself. It has no angle then, but it has both distances.",
            recognise=lambda got, f, w, z, theta: (f == z).all() and known.is_nan(got),
        ),
    ],
)


def preference_fault(got: Any) -> str | tuple[str, str] | None:
    got = in_form_of(got, {"a": [0, 0], "b": [0, 0]}, typed=True)
    a, b = pair = np.array([got["a"], got["b"]], dtype=float)
    if pair.shape != (2, 2) or not np.isfinite(pair).all():
        raise ValueError("not two points in a plane")
    if pair.min() < 0:
        return "Nothing lies beyond the ideal point, so no objective can be negative."
    of_a, of_b = (penalized(f, np.ones(2), 0, 5) for f in pair)
    if ml.dominates(b, a) and of_a < of_b:
        return "a and b swapped", "It is a that must dominate, and b that PBI must prefer."
    if not ml.dominates(a, b):
        return "a does not dominate b."
    if of_b < of_a * (1 - 1e-12):
        return None
    return f"PBI gives a {of_a:.3g} and b {of_b:.3g}. What could b have that outweighs being worse?"


PREFERS = Example(
    "pbi_prefers_dominated",
    preference_fault,
    'a dict {"a": [f1, f2], "b": [f1, f2]}',
    points=1,
    see='lesson 13, "Where decomposition fails"',
    hints=[
        "Which points pay no penalty at all? Which of your two points should be one of them?",
        "Put `b` on the ray. Make `a` from it by improving only one objective, so that it leaves "
        "the ray. Compare what `a` saves along the ray with the penalty that it pays.",
    ],
)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(False, 4, "neighbours in objective space", "What is the distance measured on?"),
        "b": Claim(False, 2, "evolution as a cure for the weighted sum", "What does it minimize?"),
        "c": Claim(False, 6, "even weights taken for even points", "Recall the front with gaps."),
        "d": Claim(True, 1, "one place for each child", "How many contests does a child enter?"),
    },
    points=2,
    see='lesson 13, "What to remember"',
    hints=[
        "For each claim, find the formula, figure or experiment in the lesson that tests it.",
        "For a, see which quantities appear in the definition of a neighbourhood. For b, slide a "
        "straight contour over a concave front. For c, think of a front in several pieces. For d, "
        "count the different designs before and after the turn of task 1.",
    ],
)

TASKS = [BY_HAND, NEIGHBOURHOODS, TAKES_OVER, PBI, PREFERS, CLAIMS]
