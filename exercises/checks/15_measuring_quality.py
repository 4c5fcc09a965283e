"""The tasks of the sheet 15_measuring_quality."""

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
from moolab.grading.known_mistakes import Beats
from moolab.grading.stock import COPIES, TIES, Cases, Stock
from moolab.indicators import attainment, better, epsilon, gd, igd, igd_plus
from moolab.trace.words import number

Array = NDArray[Any]


def misread(name: str, imitate: Callable[..., Any]) -> Mistake:
    return Mistake(name, known.MISREADINGS[name][0], imitate=imitate)


NO_SECOND_OBJECTIVE = Mistake(
    "only two objectives",
    known.UNPACKS_TWO.advice,
    recognise=lambda got, _, last: last.shape[-1] == 1 and known.raised("index 1 is out")(got),
)


def no_worse(a: Array, b: Array) -> Any:
    return (a <= b).all(axis=-1)


def two_sets(rng: Generator, F: Array) -> tuple[Array, Array]:
    """Two sets of the table's rows, of which the first often covers the second, or nearly does."""
    best, some = ml.nondominated(F), rng.random(len(F)) < 0.5
    all_but_one = best & (np.arange(len(F)) != best.argmax())
    pairs = [
        *[(best, ~best), (best, some), (best, all_but_one)] * 2,
        *[(all_but_one, ~all_but_one), (some, ~some), (~best, best), (best, best)],
    ]
    a, b = rng.choice([(a, b) for a, b in pairs if a.any() and b.any()])
    return F[a], rng.permutation(F[b])


def smaller_pairs(A: Array, B: Array) -> Iterator[tuple[Array, ...]]:
    yield from fewer_rows(A, B, least=1)
    yield from ((A, fewer) for (fewer,) in fewer_rows(B, least=1))


# ---- distances

FOUND = np.array([[2, 7], [8, 5]])
FRONT = np.array([[1, 9], [2, 4], [5, 1]])


def confusions(points: Array, among: Array) -> list[Mistake]:
    """What goes wrong with the mean distance from `points` to the nearest of `among`."""
    return [
        Mistake(
            "GD and IGD swapped",
            "Ask who looks for a neighbour: the points found, or the points of the front?",
            imitate=lambda: gd(among, points),
        ),
        Mistake(
            "a sum in place of a mean",
            "A sum would grow with the number of points. Divide by the number of distances.",
            imitate=lambda: gd(points, among) * len(points),
        ),
        Mistake(
            "dividing by the size of the other set",
            "There is one distance for each point that looks for a neighbour. Count those.",
            imitate=lambda: gd(points, among) * len(points) / len(among),
        ),
    ]


DISTANCES = Value(
    "distances",
    {"gd": gd(FOUND, FRONT), "igd": igd(FOUND, FRONT), "igd_plus": igd_plus(FOUND, FRONT)},
    points=3,
    see='lesson 15, "Distances to the front"',
    hints=[
        "Make a table of the six distances between the two designs and the three front points. GD "
        "and IGD read this table in different directions.",
        "For GD, take the smallest distance for each design, and average these two. For IGD, take "
        "the smallest for each front point, and average these three. For IGD+, make a new table, "
        "in which an objective counts only if the design is worse in it.",
    ],
    tolerance=0.0035,
    mistakes={
        "gd": confusions(FOUND, FRONT),
        "igd": confusions(FRONT, FOUND),
        "igd_plus": [
            Mistake(
                "being better counted as distance",
                "Where a design beats a front point in an objective, that difference counts as 0.",
                imitate=lambda: igd(FOUND, FRONT),
            ),
            Mistake(
                "the wrong differences dropped",
                "Keep the objectives in which the design is worse than the front point.",
                imitate=lambda: igd_plus(FOUND, FRONT, maximize=True),
            ),
        ],
    },
)


# ---- is_better


def covers(A: Array, B: Array, beats: Beats = no_worse) -> bool:
    return bool(beats(A[:, None], B).any(axis=0).all())


def are_sets(A: Array, B: Array) -> bool:
    """Whether no set lists a point twice, and sets that cover each other are the same.

    Books ask for A ≠ B where the sheet asks that B not cover A. On such sets both are right.
    """
    a, b = set(map(tuple, A)), set(map(tuple, B))
    return (len(a), len(b)) == (len(A), len(B)) and (a == b or not covers(A, B) or not covers(B, A))


def corners(rng: Generator) -> Cases:
    A = rng.permutation(9)[:4, None] * [1.0, -1] + [0, 9]
    a = rng.integers(9, size=(1, 5)).astype(float)
    return {
        COPIES: [(A, A.copy()), (A, A[::-1]), (A, A[1:]), (A[1:], A)],
        "more objectives": [(a, a + only_one) for only_one in np.eye(5)],
    }


def covering(A: Array, B: Array) -> Iterator[Step]:
    for (one, P), (other, Q) in [(("A", A), ("B", B)), (("B", B), ("A", A))]:
        missed = np.flatnonzero(~no_worse(P[:, None], Q).any(axis=0))
        if len(missed):
            yield f"{one} does not cover {rows_named(missed)} of {other}."
        else:
            yield f"{one} covers all of {other}."


BETTER = Function(
    "is_better",
    better,
    Stock(two_sets, rows=(1, 12), without=[COPIES], valid=are_sets, each=5, more=corners),
    points=2,
    see='lesson 15, "When one set is simply better"',
    hints=[
        "Try the faulty version on a set B, and a set A that has all the points of B and one "
        "more. What should the answer be?",
        "Write a helper that tests whether one set covers another, using *weak* dominance. The "
        "definition then needs this helper twice, once in each direction. Check that no set is "
        "better than itself.",
    ],
    starter=partial(covers, beats=known.pareto),
    shrink=smaller_pairs,
    working=covering,
    explain=partial(ml.explain, better),
    mistakes=[
        Mistake(
            "a set better than itself",
            "Covering B is half of the definition. What if B covers A as well?",
            imitate=covers,
            credit=0.5,
        ),
        Mistake(
            "the order of the rows taken to matter",
            "Two tables with the same rows in another order are the same set.",
            imitate=lambda A, B: covers(A, B) and not np.array_equal(A, B),
            credit=0.5,
        ),
        Mistake(
            "an extra point not counted as better",
            "A need not dominate any point of B. It is enough that B cannot cover all of A.",
            imitate=lambda A, B: covers(A, B) and known.pareto(A[:, None], B).any(),
            credit=0.5,
        ),
        Mistake(
            "strictly better everywhere",
            "A point covers another that it ties with, in some objectives or in all.",
            imitate=lambda A, B: epsilon(A, B) < 0,
        ),
        Mistake(
            "the sets swapped", "It is A that must cover B.", imitate=lambda A, B: better(B, A)
        ),
        misread("maximizing", partial(better, maximize=True)),
        misread("only two objectives", lambda A, B: better(A[:, :2], B[:, :2])),
        misread("values cut to whole numbers", lambda A, B: better(np.trunc(A), np.trunc(B))),
        known.UNPACKS_TWO,
    ],
)


# ---- additive_epsilon


def gaps(A: Array, B: Array) -> Array:
    """a_k - b_k, indexed by a, b and k."""
    return A[:, None] - B


def shifting(A: Array, B: Array) -> Iterator[Step]:
    for j, shifts in enumerate(gaps(A, B).max(axis=2).T):
        i = shifts.argmin()
        yield f"Row {j} of B is covered first by row {i} of A, at a shift of {number(shifts[i])}."
    yield "Every row of B must be covered, so the largest of these shifts decides."


EPSILON = Function(
    "additive_epsilon",
    epsilon,
    Stock(two_sets, rows=(1, 12), objectives=(1, 5), near=2.0**-7, each=4),
    points=3,
    see='lesson 15, "The epsilon indicator"',
    hints=[
        "Start with one point in each set. How far must `a` move to be no worse than `b` in every "
        "objective?",
        "Work in three levels. For one pair of points, the objective with the largest difference "
        "decides. For one point of B, the point of A that needs least decides. For the whole of "
        "B, the point that needs most decides. Keep the signs: use no absolute value, and do not "
        "start a maximum at 0.",
    ],
    shrink=smaller_pairs,
    working=shifting,
    explain=partial(ml.explain, epsilon),
    mistakes=[
        Mistake(
            "the sets swapped",
            "A is the set that moves, and every point of B is a target.",
            imitate=lambda A, B: epsilon(B, A),
        ),
        misread("maximizing", partial(epsilon, maximize=True)),
        Mistake(
            "the sign reversed",
            "Epsilon is subtracted from A, so it is positive if A has to improve.",
            imitate=lambda A, B: -epsilon(A, B),
            credit=0.5,
        ),
        Mistake(
            "never below zero",
            "If A covers B with room to spare, it may even get worse: epsilon is then negative.",
            imitate=lambda A, B: max(epsilon(A, B), 0.0),
            credit=0.5,
        ),
        Mistake(
            "absolute differences",
            "Being better than a target in some objective is not a gap to be closed.",
            imitate=lambda A, B: np.abs(gaps(A, B)).max(axis=2).min(axis=0).max(),
        ),
        Mistake(
            "one design for all targets",
            "Each target may be covered by a different point of A.",
            imitate=lambda A, B: gaps(A, B).max(axis=(1, 2)).min(),
        ),
        Mistake(
            "a target for each design",
            "Every point of B must be covered. A point of A that covers nothing does no harm.",
            imitate=lambda A, B: gaps(A, B).max(axis=2).min(axis=1).max(),
        ),
        Mistake(
            "the easiest objective deciding",
            "To cover a target, a design must be no worse in all objectives at once.",
            imitate=lambda A, B: gaps(A, B).min(axis=2).min(axis=0).max(),
        ),
        misread("only two objectives", lambda A, B: epsilon(A[:, :2], B[:, :2])),
        NO_SECOND_OBJECTIVE,
        misread("values cut to whole numbers", lambda A, B: epsilon(np.trunc(A), np.trunc(B))),
    ],
)


# ---- attained_share


def share(runs: list[Array], goal: Array) -> float:
    return float(attainment(runs, [goal])[0])


def runs_and_goal(rng: Generator, F: Array) -> tuple[list[Array], Array]:
    """The goal is a row that others often attain. The rest are dealt out to the runs."""
    goal = rng.choice(no_worse(F[:, None], F).sum(axis=0).argsort()[len(F) // 2 :])
    run = rng.integers(rng.integers(2, 8), size=len(F) - 1)
    return [np.delete(F, goal, axis=0)[run == r] for r in np.unique(run)], F[goal]


def met_exactly(rng: Generator) -> Cases:
    """Runs that hold the goal itself, that tie with it, or that miss it in one objective only."""
    goal = rng.integers(2, 9, 2).astype(float)
    offsets = [[[0, 0]], [[0, -1], [3, -2]], [[-1, 0]], [[0, 1], [1, 0]]]
    wide = rng.integers(2, 9, 5).astype(float)
    return {
        TIES: [([goal + offset, goal[None] + 2], goal) for offset in offsets],
        "more objectives": [([wide + np.eye(5), wide[None] - 1], wide)],
    }


def attaining(runs: list[Array], goal: Array) -> Iterator[Step]:
    for r, F in enumerate(runs):
        yield f"In run {r}, the goal is met by {rows_named(np.flatnonzero(no_worse(F, goal)))}."
    yield "A run counts once if it has such a row."


def fewer_runs(runs: list[Array], goal: Array) -> Iterator[tuple[list[Array], Array]]:
    for i in range(len(runs) if len(runs) > 1 else 0):
        yield runs[:i] + runs[i + 1 :], goal


def judged_by(name: str, advice: str, attains: Any) -> Mistake:
    """The mistake of scoring each run F by `attains(F, goal)`."""
    return Mistake(name, advice, imitate=lambda runs, z: np.mean([attains(F, z) for F in runs]))


COUNTING_POINTS = (
    "counting points, not runs",
    "A run either attains the goal or does not, however many of its points do.",
)
TIES_MISSED = (
    "ties not counted",
    "A goal is attained by meeting it exactly, too: this is weak dominance.",
)
SHARE = Function(
    "attained_share",
    share,
    Stock(runs_and_goal, rows=(2, 20), objectives=(1, 5), each=4, more=met_exactly),
    points=3,
    see='lesson 15, "Attainment: what will one run give me?"',
    hints=[
        "First decide for a single run whether it attains the goal. Is it enough if one point "
        "meets the first objective and another point the second?",
        "A point meets the goal if it is no worse in all objectives. A run attains the goal if at "
        "least one of its points meets it. Count those runs, and divide by the number of runs.",
    ],
    shrink=fewer_runs,
    working=attaining,
    explain=lambda runs, goal: ml.explain(attainment, runs, [goal]),
    mistakes=[
        Mistake(
            "a count in place of a share",
            "The attainment function lies between 0 and 1, however many runs there are.",
            undo=lambda got, runs, goal: got / len(runs),
            kind="mistake",
        ),
        Mistake(
            "a percentage in place of a share",
            "Return a share from 0 to 1.",
            undo=lambda got, *_: got / 100,
            kind="form",
        ),
        Mistake(*COUNTING_POINTS, imitate=lambda runs, z: no_worse(np.vstack(runs), z).mean()),
        judged_by(*COUNTING_POINTS, lambda F, z: no_worse(F, z).sum()),
        judged_by(*COUNTING_POINTS, lambda F, z: no_worse(F, z).mean()),
        judged_by(*TIES_MISSED, lambda F, z: (z > F).all(axis=1).any()),
        judged_by(*TIES_MISSED, lambda F, z: known.pareto(F, z).any()),
        judged_by(
            "a different design for each objective",
            "The client builds one design. A single point must meet the goal in every objective.",
            lambda F, z: (F.min(axis=0) <= z).all(),
        ),
        judged_by(
            "every point asked to attain the goal",
            "One point that meets the goal is enough for its run.",
            lambda F, z: (z >= F).all(),
        ),
        judged_by(
            "one objective taken as enough",
            "A point attains the goal only if it meets it in every objective.",
            lambda F, z: (z >= F).any(),
        ),
        misread("maximizing", lambda runs, z: share([-F for F in runs], -z)),
        misread("only two objectives", lambda runs, z: share([F[:, :2] for F in runs], z[:2])),
        NO_SECOND_OBJECTIVE,
    ],
)


# ---- fool_gd

THREE = np.array([[0, 10], [4, 4], [10, 0]])


def fooling_fault(got: Any) -> str | tuple[str, str] | None:
    got = in_form_of(got, {"A": [[0, 0]], "B": [[0, 0]]}, typed=True)
    A, B = (np.array(got[name], dtype=float) for name in "AB")
    for name, F in (("A", A), ("B", B)):
        if F.ndim != 2 or F.shape[1] != 2 or not np.isfinite(F).all():
            raise ValueError("not a table of two objectives")
        if not ml.nondominated(F).all():
            return f"Row {np.argmin(ml.nondominated(F))} of {name} is dominated within its own set."
        if len(np.unique(F, axis=0)) < len(F):
            return f"{name} lists a point twice, but a set has one row for each point."
        if epsilon(THREE, F) > 0:
            return (
                "a point beyond the front",
                f"{name} has a point that no front point weakly dominates, so it cannot exist.",
            )
    if better(B, A) and gd(A, THREE) < gd(B, THREE):
        return "the sets swapped", "A is to be the better set, and the one that GD likes less."
    if not better(A, B):
        return (
            "a set that is not better",
            "A must weakly dominate every point of B, and B must not do the same for A.",
        )
    if gd(A, THREE) <= gd(B, THREE) + 1e-12:
        return (
            f"GD is not fooled: it gives {gd(A, THREE):.3g} for A and {gd(B, THREE):.3g} for B. "
            "What can happen to a mean when a set gains a useful point?"
        )
    return None


FOOL_GD = Example(
    "fool_gd",
    fooling_fault,
    'a dict with a list of [f1, f2] rows for "A" and for "B"',
    points=2,
    see='lesson 15, "Distances to the front"',
    hints=[
        "GD is a mean over the set's own points. What can happen to a mean when you add a point?",
        "Choose a B with a very small GD. Let A have all of B, and one more point that B does not "
        "cover. Place that point so that it raises the mean distance, and check that a front "
        "point weakly dominates it.",
    ],
)


# ---- claims

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(
            False,
            3,
            "complete taken for compatible",
            "A better set has more hypervolume. Does the arrow also run the other way?",
        ),
        "b": Claim(
            True,
            5,
            "binary epsilon taken for a unary indicator",
            "Say in words what each of the two signs means.",
        ),
        "c": Claim(
            False,
            1,
            "the median surface taken for a run",
            "Must the runs that attain one corner be those that attain the next?",
        ),
        "d": Claim(
            False,
            6,
            "a still archive taken for an optimal one",
            "What does the ratio compare the archive with?",
        ),
    },
    points=2,
    see='lesson 15, "What one number can promise"',
    hints=[
        "For each claim, try to find an example in the lesson that contradicts it. If there is "
        "none, try to prove it from a definition.",
        "For a, compare the lesson's three sets in pairs. For b, say in words what each of the "
        "two values means. For c, read the table beside the explorer. For d, ask which two sets "
        "the ratio compares.",
    ],
)

TASKS = [DISTANCES, BETTER, EPSILON, SHARE, FOOL_GD, CLAIMS]
