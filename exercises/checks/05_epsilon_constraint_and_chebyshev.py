"""The tasks of the sheet 05_epsilon_constraint_and_chebyshev."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Function, Mistake, Value, Written, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step, rows_named
from moolab.grading.stock import TIES, Cases, Stock
from moolab.trace.words import listing, number

Array = NDArray[Any]

NO_UTOPIA = partial(
    Mistake, "the utopia point left out", "Shortfalls are measured from z, not from the origin."
)


def shortfalls(F: Array) -> Array:
    return F - F.min(axis=0)


def allowed(F: Array, k: int, epsilons: Any, meets: Any = np.less_equal) -> Array:
    return meets(np.delete(F, k, axis=1), epsilons).all(axis=1)


def tied_best(F: Array, k: int, mask: Array) -> Array:
    """The rows of `mask` that are least in column `k`."""
    return np.flatnonzero(mask & (F[:, k] == min(F[mask, k], default=0)))


# ---- by_hand

NAMES = np.array(list("PQRST"))
PUMPS = np.array([[2.0, 13], [4, 10], [6, 9], [8, 9], [11, 3]])
W = np.array([0.6, 0.4])


def quietest(mask: Array) -> set[str]:
    return set(NAMES[tied_best(PUMPS, 1, mask)].tolist())


def shares(values: Array) -> Array:
    return values / values.sum()


BY_HAND = Value(
    "by_hand",
    {
        "bounded": quietest(allowed(PUMPS, 1, 8)),
        "scores": (W * shortfalls(PUMPS)).max(axis=1),
        "aim": shares(1 / shortfalls(PUMPS)[1]),
    },
    points=3,
    mistakes={
        "bounded": [
            Mistake(
                "a tie left out",
                "A price equal to the bound is allowed, and the subproblem looks only at noise.",
                recognise=lambda got: set(got) < quietest(allowed(PUMPS, 1, 8)),
            ),
            Mistake(
                "every allowed design",
                "The bound only rules pumps out. Which of the rest minimize f2?",
                imitate=lambda: NAMES[allowed(PUMPS, 1, 8)].tolist(),
            ),
        ],
        "scores": [
            NO_UTOPIA(imitate=lambda: (W * PUMPS).max(axis=1)),
            Mistake(
                "a sum in place of the maximum",
                "Only the larger of a pump's two weighted shortfalls counts.",
                imitate=lambda: shortfalls(PUMPS) @ W,
            ),
        ],
        "aim": [
            NO_UTOPIA(imitate=lambda: shares(1 / PUMPS[1])),
            Mistake(
                "weights taken as the direction",
                "At the corner the weighted shortfalls are equal. Are Q's, with your weights?",
                imitate=lambda: shares(shortfalls(PUMPS)[1]),
            ),
            Mistake(
                "weights that do not add up to 1",
                "Divide them by their sum.",
                undo=lambda got: shares(np.array(got)),
                kind="form",
            ),
        ],
    },
    see='lesson 05, "The Chebyshev method"',
    hints=[
        "For the bound, cross out the pumps that cost too much, and look for ties among the "
        "rest. For the other two parts, first find z and subtract it from every pump.",
        "A pump's score is the larger of its two weighted shortfalls. The corner of the box "
        "passes through Q when the two weighted shortfalls of Q are equal. Solve that equation "
        "together with w1 + w2 = 1.",
    ],
)


# ---- best_within


def right_answers(F: Array, k: int, epsilons: Array) -> list[int]:
    rows = tied_best(F, k, allowed(F, k, epsilons))
    return rows[ml.nondominated(F[rows])].tolist() if len(rows) else [-1]


def best_under(rule: Callable[..., Array], got: Any, F: Array, k: int, epsilons: Array) -> bool:
    """Whether `got` ties for the best of the rows that `rule` allows."""
    return got in (tied_best(F, k, rule(F, k, epsilons)).tolist() or [-1])


def renumbered(got: Any, F: Array, k: int, epsilons: Array) -> bool:
    return best_under(allowed, got, F[allowed(F, k, epsilons)], k, epsilons)


def with_bounds(rng: Generator, F: Array) -> tuple[Array, int, Array]:
    """Bounds that a row meets exactly, or with room to spare, or that come from several rows."""
    k, row = int(rng.integers(F.shape[1])), F[rng.integers(len(F))]
    choices = [row, np.ceil(row) + 1, rng.permuted(F, axis=0)[0], F.max(axis=0)]
    return F, k, np.delete(choices[rng.choice(4, p=[0.4, 0.2, 0.3, 0.1])], k)


def special_bounds(rng: Generator) -> Cases:
    def cases(rows: list[list[int]], *bounds: float) -> list[tuple[Array, int, Array]]:
        """`rows` have the objective to minimize first. It is moved to each column in turn."""
        tables = [rng.permutation(rows) - 3.0 for _ in rows[0]]
        return [
            (np.insert(F[:, 1:], k, F[:, 0], axis=1), k, np.subtract(bounds, 3.0))
            for k, F in enumerate(tables)
        ]

    return {
        TIES: cases([[1, 9], [4, 2], [4, 0], [4, 1], [8, -1]], 6),
        "more objectives": [
            *cases([[1, 9, 9], [4, 2, 5], [4, 2, 3], [4, 2, 4], [6, 1, 1]], 6, 6),
            *cases([[4, 3, 4], [4, 1, 5], [4, 3, 2], [4, 2, 5]], 6, 6),
        ],
        "bounds that cannot be met": [
            *cases([[1, 9], [3, 7], [8, 1]], 0.5),
            *cases([[1, 2, 9], [2, 9, 2], [3, 6, 3]], 2.5, 2.5),
        ],
    }


def striking_out(F: Array, k: int, epsilons: Array) -> Iterator[Step]:
    mask = allowed(F, k, epsilons)
    yield f"The bounds allow {rows_named(np.flatnonzero(mask))}."
    if len(best := tied_best(F, k, mask)):
        yield f"Of those, column {k} is least in {rows_named(best)}."
    if len(best) > 1:
        yield f"Of those, nothing dominates {rows_named(right_answers(F, k, epsilons))}."


BEST_WITHIN = Function(
    "best_within",
    lambda F, k, epsilons: right_answers(F, k, epsilons)[0],
    # Near ties are far enough apart that a tolerance on the bounds does no harm.
    Stock(with_bounds, rows=(1, 12), objectives=(1, 5), near=2.0**-10, each=5, more=special_bounds),
    points=3,
    accept=lambda got, *args: got in right_answers(*args),
    shrink=partial(fewer_rows, least=1),
    working=striking_out,
    mistakes=[
        known.rows_for_indices(),
        Mistake(
            "a weakly efficient answer",
            "Your row ties for the best, but another of the tied rows dominates it.",
            fits=partial(best_under, allowed),
        ),
        Mistake(
            "a row number among the allowed rows",
            "Removing rows renumbers the rest. Return the row's number in the caller's F.",
            fits=renumbered,
            credit=0.5,
        ),
        Mistake(
            "a strict bound",
            "A value that equals its bound is allowed.",
            fits=partial(best_under, partial(allowed, meets=np.less)),
            credit=0.6,
        ),
        Mistake(
            "one bound is enough",
            "A row is allowed only if it meets all the bounds.",
            fits=partial(best_under, lambda F, k, e: (np.delete(F, k, axis=1) <= e).any(axis=1)),
        ),
        Mistake(
            "bounds from below",
            "Each ε is the most that its objective may be.",
            fits=partial(best_under, partial(allowed, meets=np.greater_equal)),
        ),
        Mistake(
            "bounds on the wrong columns",
            "epsilons skips column k, so after it a column's bound stands one place earlier.",
            fits=partial(best_under, lambda F, k, e: allowed(F, -1, e)),
        ),
        Mistake(
            "infeasible bounds not handled",
            "When no row meets the bounds, the answer is -1.",
            recognise=lambda got, *args: not allowed(*args).any(),
            credit=0.75,
        ),
    ],
    see='lesson 05, "Ties and augmentation"',
    hints=[
        "Take three steps: find the allowed rows, find the best of them in column k, and break "
        "ties. Remember that `epsilons` has no entry for column k.",
        "`np.delete` gives you the table without column k. Keep the numbers of the allowed "
        "rows, so that you can return a row number of F. To break a tie, use a quantity that is"
        " always smaller for a row that dominates another.",
    ],
)


# ---- augmented_scores


def scores(F: Array, w: Array, rho: float, n: int | None = None, z: Any = None) -> Array:
    """The right scores, unless the sum stops at `n` or another `z` is given."""
    short = shortfalls(F) if z is None else F - z
    return (w * short).max(axis=1) + rho * short[:, :n].sum(axis=1)


def with_weights(rng: Generator, F: Array) -> tuple[Array, Array, float]:
    w = rng.integers(0, 10, F.shape[1]) / 10
    return F, w if w.any() else w + 1, float(rng.choice([0, 0.001, 0.01, 0.1, 0.1, 0.5]))


def few_objectives(rng: Generator) -> Cases:
    drawn = Stock(with_weights, rows=(1, 6), objectives=(1, 2), each=1)(rng)
    return {"one or two objectives": [case for cases in drawn.values() for case in cases]}


def scoring(F: Array, w: Array, rho: float) -> Iterator[Step]:
    yield f"The utopia point z has the values {listing(map(number, F.min(axis=0)))}."
    for i, short in enumerate(shortfalls(F)):
        terms = f"{number(max(w * short))}, and rho times their plain sum is {number(rho * short.sum())}"
        yield (
            f"Row {i} falls short of z by {listing(map(number, short))}. Weighted, the largest is {terms}.",
            [i],
        )


AUGMENTED_SCORES = Function(
    "augmented_scores",
    scores,
    # The kinds have three objectives, since one of the two bugs does not show with fewer.
    Stock(with_weights, rows=(1, 10), objectives=(3, 5), more=few_objectives),
    points=2,
    starter=partial(scores, n=2, z=0),
    shrink=fewer_rows,
    working=scoring,
    mistakes=[
        NO_UTOPIA(imitate=partial(scores, z=0), credit=0.5),
        Mistake(
            "a sum over the variables",
            "The sum has a term for each objective, however many variables there are.",
            imitate=partial(scores, n=2),
            credit=0.5,
        ),
        Mistake(
            "a sum over three objectives",
            "The sum has a term for each objective, however many there are.",
            imitate=partial(scores, n=3),
        ),
        Mistake(
            "the utopia point in the maximum only",
            "That picks the same winner, but the lesson's sum is of shortfalls too.",
            imitate=lambda F, w, rho: scores(F, w, 0) + rho * F.sum(axis=1),
            credit=0.75,
        ),
        Mistake(
            "one best value for the whole table",
            "The utopia point has each objective's own best value.",
            imitate=lambda F, w, rho: scores(F, w, rho, z=F.min()),
        ),
        Mistake(
            "weights in the sum",
            "An objective with a weight of zero would then not count at all.",
            imitate=lambda F, w, rho: scores(F, w, 0) + rho * shortfalls(F) @ w,
            credit=0.5,
        ),
    ],
    see='lesson 05, "Ties and augmentation"',
    hints=[
        "Compare the code with the lesson's formula, symbol by symbol. Which symbol of the "
        "formula is missing from the code?",
        "A fixed charge is added to every design, and so also to the best cost. What must you "
        "subtract to cancel it, in both terms? Then ask over which columns the sum should run.",
    ],
)


# ---- problem_4, from chapter 9 of Martins and Ning

X2 = np.linspace(0, 2, 4001)
F1, F2 = ml.get_problem("textbook").evaluate(np.column_stack([X2 / (40 - 19 * X2), X2])).T
EPSILONS = np.linspace(F1[0], F1[-1], 11)

REVERSED = Mistake(
    "the bounds in reverse order",
    "Start with the tightest bound.",
    undo=lambda got: got[::-1],
    kind="form",
)
BOUNDS_ON_F2 = Mistake(
    "bounds on the wrong objective",
    "Here f1 is bounded, and f2 is minimized.",
    recognise=lambda got: np.allclose(sorted(got), np.linspace(F2[-1], F2[0], 11), atol=0.01),
)
FRACTIONS = partial(
    Mistake, "bounds from 0 to 1", "A bound is in f1's own units. What is f1 at the anchors?"
)

PROBLEM_4 = Value(
    "problem_4",
    {"epsilons": EPSILONS, "f2": np.interp(EPSILONS, F1, F2)},
    points=3,
    tolerance=0.002,
    mistakes={
        "epsilons": [REVERSED, BOUNDS_ON_F2, FRACTIONS(imitate=lambda: np.linspace(0, 1, 11))],
        "f2": [
            REVERSED,
            BOUNDS_ON_F2,
            FRACTIONS(imitate=lambda: np.interp(np.linspace(0, 1, 11), F1, F2)),
        ],
    },
    see='lesson 05, "Sweeping the bound"',
    hints=[
        "Each objective is a sum of squares, so you can see where it is smallest. What is f1 at"
        " each of those two designs?",
        "`ml.EpsilonConstraint` minimizes the last objective by default, and `points` spaces "
        "its bounds evenly between the anchors. The result's `population.F` has one row for "
        "each bound, in order.",
    ],
)


# ---- claims

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(True, 4, "bounds need convexity", "Pick a point. Which bounds would return it?"),
        "b": Claim(
            False, 6, "positive weights prevent ties", "Look again at the lesson's quote D."
        ),
        "c": Claim(False, 1, "bounds checked one at a time", "One design must meet them all."),
        "d": Claim(False, 3, "more augmentation is better", "Which term is left when ρ is huge?"),
    },
    points=2,
    see='lesson 05, "What to remember"',
    hints=[
        "Test each claim on the lesson's examples: the five quotes, the concave filter and the "
        "three bowls. One counterexample makes a claim false.",
        "For a, choose a point of a front and try to find bounds for it. For b, ask which "
        "changes to a design leave its score the same. For c, draw the designs that each bound "
        "allows. For d, imagine a huge ρ. Then pick the reason that your own argument used: a "
        "true sentence may still be the wrong reason.",
    ],
)

DISCUSSION = Written(
    "discussion",
    see='lesson 05, "Sweeping the bound"',
    hints=[
        "For each method, find where the points are crowded, and where the widest gap is.",
        "Suppose that you want one new point in the middle of that gap. Can you write down its "
        "bound without solving anything? Can you write down its weight?",
    ],
    good_answer=[
        "The weighted sum crowds its points at the flat end, and leaves out most of the range "
        "of f2.",
        "The bounds give points that are evenly spaced in f1, but they still leave a gap at the"
        " steep end.",
        "Bounds are easier to improve: a bound inside a gap gives a point at a known place. A "
        "weight sets only a slope.",
    ],
)

TASKS = [BY_HAND, BEST_WITHIN, AUGMENTED_SCORES, PROBLEM_4, DISCUSSION, CLAIMS]
