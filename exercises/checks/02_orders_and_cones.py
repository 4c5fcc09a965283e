"""The tasks of the sheet 02_orders_and_cones."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step
from moolab.grading.known_mistakes import pareto
from moolab.grading.stock import FRACTIONS, NEAR_TIES, NEGATIVE, SCALES, SMALLEST, Cases, Stock
from moolab.trace.words import listing, number

Array = NDArray[Any]


# properties

BEAMS = [(2, 5), (2, 7), (3, 4), (4, 6), (5, 1)]
RELATIONS = {
    "no heavier": lambda a, b: a[0] <= b[0],
    "better in both": ml.strictly_dominates,
    "similar mass": lambda a, b: abs(a[0] - b[0]) <= 1,
}
SIX = ("reflexive", "irreflexive", "symmetric", "asymmetric", "antisymmetric", "transitive")
HOLDS = {
    name: {p for p, holds in ml.relation_properties(BEAMS, relation).items() if holds and p in SIX}
    for name, relation in RELATIONS.items()
}


#: For each relation, the property that is most often misjudged, with a name and advice.
TRAPS = {
    "no heavier": (
        "antisymmetric",
        "a tie taken for equality",
        "Antisymmetry is about the beams themselves. Can two different ones tie?",
    ),
    "better in both": (
        "antisymmetric",
        "a property with no case taken to fail",
        "A property fails only if it has a counterexample. Look for one to antisymmetry.",
    ),
    "similar mass": (
        "transitive",
        "closeness taken to be transitive",
        "Small differences add up. Follow a chain of three beams.",
    ),
}
HYPHEN = Mistake(
    "a hyphen in a name",
    "The names are written without a hyphen here.",
    undo=lambda got: [name.replace("-", "") for name in got],
    kind="form",
    credit=1,
)

PROPERTIES = Value(
    "properties",
    HOLDS,
    points=3,
    see='lesson 02, "Relations and orders"',
    hints=[
        "For each relation, make a table of 5 by 5 cells, and mark the pairs for which it holds. "
        "Include each beam paired with itself.",
        "The diagonal decides reflexive and irreflexive. Cells that mirror each other decide the "
        "three kinds of symmetry. For transitivity, follow chains of two links. A property holds "
        "unless you find a counterexample.",
    ],
    mistakes={
        relation: [HYPHEN, Mistake(name, advice, imitate=partial(set, HOLDS[relation] ^ {trap}))]
        for relation, (trap, name, advice) in TRAPS.items()
    },
)


# minimal_indices


def minimal(R: Array) -> list[int]:
    return ml.minimal_elements(range(len(R)), lambda i, j: R[i, j])


def relations(rng: Generator) -> Cases:
    """A relation shows only the order of a table's values, so the aspects are kinds of relation."""
    stock = Stock(
        rows=(2, 12), objectives=(2, 2), without=(FRACTIONS, NEGATIVE, SCALES, NEAR_TIES), each=2
    )
    tables = [F for cases in stock(rng).values() for (F,) in cases]
    cycle = np.roll(np.eye(3, dtype=bool), 1, axis=1)
    weak = [(F[:, None] <= F).all(axis=2) for F in tables]
    return {
        "strict partial orders": [(pareto(F[:, None], F),) for F in tables],
        "partial orders": [(R & ~R.T | itself(R),) for R in weak],
        "pre-orders with ties": [*((R,) for R in weak), *((F[:, :1] <= F[:, 0],) for F in tables)],
        "cycles": [(cycle,), (cycle | itself(cycle),), (np.pad(cycle.T, (0, 2)),)],
        "relations that are no order": [(rng.random((n, n)) < 0.35,) for n in range(2, 9)],
        SMALLEST: [(np.full((n, n), related),) for n in (1, 2) for related in (False, True)],
    }


def what_lies_below(R: Array) -> Iterator[Step]:
    for j in range(len(R)):
        below = listing(np.flatnonzero(R[:, j] & ~R[j])) or "nothing"
        yield f"Related to {j}, but not the other way round: {below}.", [j]


def fewer_elements(R: Array) -> Iterator[tuple[Array]]:
    for i in range(len(R) if len(R) > 2 else 0):
        yield (np.delete(np.delete(R, i, axis=0), i, axis=1),)


def itself(R: Array) -> Array:
    return np.eye(len(R), dtype=bool)


MINIMAL = Function(
    "minimal_indices",
    minimal,
    relations,
    points=2,
    unordered=True,
    shrink=fewer_elements,
    working=what_lies_below,
    explain=lambda R: ml.explain(ml.minimal_elements, range(len(R)), lambda i, j: R[i, j]),
    see='lesson 02, "Minimal elements"',
    hints=[
        "`R[i, j]` alone does not say that i is below j. What else must you look up? Think of the "
        "drives C and H.",
        "For each element j, go through all the elements i, and test whether the relation holds "
        "from i to j but not from j to i. Keep j if no i passes this test.",
    ],
    mistakes=[
        Mistake(
            "maximal in place of minimal",
            "R[i, j] puts i on the lower side. Does a row or a column show what lies below j?",
            imitate=lambda R: minimal(R.T),
        ),
        Mistake(
            "least in place of minimal",
            "A minimal element need not lie below all others. It only has nothing below it.",
            imitate=lambda R: np.flatnonzero((R | itself(R)).all(axis=1)),
        ),
        Mistake(
            "an element below itself",
            "A reflexive relation relates each element to itself, which does not put it below.",
            imitate=lambda R: np.flatnonzero(~R.any(axis=0)),
        ),
        Mistake(
            "ties counting against each other",
            "When two elements are related both ways, neither lies below the other.",
            imitate=lambda R: np.flatnonzero(~(R & ~itself(R)).any(axis=0)),
        ),
        known.MASK_FOR_INDICES,
        known.INDICES_FROM_ONE,
    ],
)


# drive_train

MOTORS = np.array([[1, 7], [3, 4], [6, 3]])
GEARBOXES = np.array([[1, 5], [3, 2], [4, 1]])
SUMS = ml.minkowski_sum(MOTORS, GEARBOXES)


def as_set(F: Array) -> set[tuple[float, ...]]:
    return set(map(tuple, F.tolist()))


ROW_BY_ROW = Mistake(
    "adding row by row",
    "Every motor can be paired with every gearbox, not only with the one in its own row.",
    imitate=lambda: as_set(MOTORS + GEARBOXES),
)
TWICE = Mistake(
    "a point listed twice",
    "These are sets: two pairs with the same totals give one point.",
    undo=lambda got: sorted(as_set(np.array(got))),
    kind="form",
)

DRIVE_TRAIN = Value(
    "drive_train",
    {"sum": as_set(SUMS), "front": as_set(SUMS[ml.nondominated(SUMS)])},
    points=2,
    see='lesson 02, "Adding sets"',
    hints=[
        "Make a table with a row for each motor and a column for each gearbox.",
        "Add mass to mass and loss to loss in every cell, and remove repeated points. Then sort "
        "the points by mass, and cross out each one that another dominates. Watch for equal "
        "values.",
    ],
    mistakes={
        "sum": [ROW_BY_ROW, TWICE],
        "front": [
            ROW_BY_ROW,
            TWICE,
            Mistake(
                "good parts taken to make a good whole",
                "No part is dominated, but a sum of parts can be. Compare the sums themselves.",
                imitate=lambda: as_set(SUMS),
            ),
            Mistake(
                "strictly better everywhere",
                "A point that ties in one objective and loses in the other is dominated too.",
                imitate=lambda: as_set(SUMS[ml.weakly_nondominated(SUMS)]),
            ),
        ],
    },
)


# cone_dominates


def cross(p: Array, q: Array) -> float:
    return float(p[0] * q[1] - p[1] * q[0])


def amounts(a: Array, b: Array, u: Array, v: Array) -> tuple[float, float]:
    """The s and t with b - a = s u + t v. For whole numbers, a zero comes out exactly."""
    return cross(b - a, v) / cross(u, v), cross(u, b - a) / cross(u, v)


def inside(s: float, t: float) -> bool:
    return min(s, t) >= 0 and max(s, t) > 0


def in_order(*case: Array) -> bool:
    return inside(*amounts(*case))


def edges(rng: Generator) -> Array:
    """Two generators: wide or narrow, in any direction, and either one first."""
    while not cross(*(pair := rng.integers(-7, 8, (2, 2)).astype(float))):
        pass
    return pair


def steps(rng: Generator) -> Cases:
    def taking(cones: Any, *amounts: tuple[int, int]) -> list[tuple[Array, ...]]:
        starts = ((rng.integers(-3, 9, 2).astype(float), cone) for cone in cones)
        return [(a, a + s * u + t * v, u, v) for a, (u, v) in starts for s, t in amounts]

    cones, axes = [edges(rng) for _ in range(16)], [np.eye(2), np.eye(2)[::-1]]
    return {
        "steps near an edge": taking(cones[:4], (4, 1), (1, 4), (4, -1), (-1, 4), (-1, -1)),
        "steps along an edge": [
            *taking([*axes, *cones], (3, 0), (0, 1), (1, 0), (0, 3)),
            *taking(cones[:2], (-1, 0), (0, -2)),
        ],
    }


def decides_by(test: Callable[[float, float], bool], got: Any, *case: Array) -> bool:
    """Whether `got` is `test` of the amounts, where rounding may have moved a zero either way."""
    a, b, u, v = case
    exact = (a == b).all() or np.count_nonzero([u, v]) == 2
    s, t = amounts(*case)
    errors = [0] if exact else [0, -1e-12, 1e-12]
    return any(got == test(s + ds, t + dt) for ds, dt in product(errors, repeat=2))


def taking_apart(*case: Array) -> Iterator[Step]:
    s, t = (number(amount + 0.0) for amount in amounts(*case))
    yield f"The step from a to b is {s} times u plus {t} times v."
    yield "a dominates b if neither amount is negative, and the step is not zero."


EDGE = partial(
    Mistake, "the edges left out", "Both edges belong to the cone: either amount may be zero."
)
ONE_ORDER = partial(
    Mistake,
    "one order of the edges assumed",
    "v may lie on either side of u. Swapping them gives the same cone.",
)

CONE = Function(
    "cone_dominates",
    in_order,
    Stock(
        lambda rng, F: (*F, *edges(rng)),
        rows=(2, 2),
        objectives=(2, 2),
        without=(FRACTIONS, SCALES, NEAR_TIES),
        each=6,
        more=steps,
    ),
    points=3,
    working=taking_apart,
    see='lesson 02, "A cone from your own limits"',
    hints=[
        "Follow the lesson's calculation for B and A. Which vector did it write as a sum of the "
        "generators?",
        "Solve two linear equations for the amounts of u and v that make the step from a to b. "
        "The generators are the columns of the matrix. Then decide from the signs of the amounts, "
        "with the tolerance. Think about a step along an edge, and about a step of zero.",
    ],
    mistakes=[
        Mistake(
            "rounding on an edge",
            "On an edge, an amount that should be 0 can come out as -1e-16. Treat an amount within "
            "1e-9 of zero as zero, as the task says.",
            fits=partial(decides_by, inside),
        ),
        Mistake(
            "the step reversed",
            "The cone holds the steps from a better design to a worse one.",
            fits=partial(decides_by, lambda s, t: inside(-s, -t)),
        ),
        EDGE(fits=partial(decides_by, lambda s, t: s > 0 and t > 0)),
        EDGE(fits=partial(decides_by, lambda s, t: s > 0 and t >= 0)),
        EDGE(fits=partial(decides_by, lambda s, t: s >= 0 and t > 0)),
        Mistake(
            "equal points dominating each other",
            "The zero step lies in the cone, but so does the step back.",
            fits=partial(decides_by, lambda s, t: min(s, t) >= 0),
        ),
        Mistake(
            "the Pareto cone in place of the one given",
            "Your answer does not depend on u and v. They say which steps count as worse.",
            imitate=lambda a, b, u, v: pareto(a, b),
        ),
        Mistake(
            "projecting on the edges",
            "Dot products with u and v give the amounts' signs only if the edges are perpendicular.",
            fits=lambda got, a, b, u, v: (a == b).all() or got == inside((b - a) @ u, (b - a) @ v),
        ),
        Mistake(
            "the generators as rows",
            "For a matrix times (s, t) to be s u + t v, the generators must be its columns.",
            fits=lambda got, a, b, u, v: decides_by(inside, got, a, b, *np.transpose([u, v])),
        ),
        ONE_ORDER(imitate=lambda a, b, u, v: inside(cross(b - a, v), cross(u, b - a))),
        ONE_ORDER(imitate=lambda a, b, u, v: inside(cross(v, b - a), cross(b - a, u))),
    ],
)


# broken_chain


def clearly_beats(a: Array, b: Array) -> bool:
    gain = (b - a).round(9)
    return bool((gain >= -1).all() and (gain > 1).any())


def chain_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.shape != (3, 2) or not np.isfinite(F).all():
        raise ValueError("not three points of two objectives")
    chains = [(a, c) for a, b, c in permutations(F) if clearly_beats(a, b) and clearly_beats(b, c)]
    if any(not clearly_beats(a, c) for a, c in chains):
        return None
    if chains:
        return (
            "a chain that holds",
            "Its first design clearly beats its last one too. What could add up along the chain?",
        )
    row = 1 if clearly_beats(F[0], F[1]) else 0
    return (
        f"There is no chain yet: row {row} does not clearly beat row {row + 1} (counting from 0)."
    )


BROKEN_CHAIN = Example(
    "broken_chain",
    chain_fault,
    "a list of three [f1, f2] rows",
    points=2,
    see='lesson 02, "Which cones are safe?"',
    hints=[
        "The rule forgives a small loss in one objective. What happens to two small losses in a "
        "row?",
        "Find one step from a winner to a loser in which the winner is a little worse in one "
        "objective. Take that same step twice, and test the first point against the last.",
    ],
)


# claims

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(
            False,
            4,
            "a wider cone taken to keep more",
            "The cone holds the steps that count as worse. What do more such steps do?",
        ),
        "b": Claim(
            True,
            6,
            "minimal elements taken for luck",
            "Start anywhere and keep stepping to something below. Can that go on for ever?",
        ),
        "c": Claim(
            False,
            1,
            "a cone taken to ignore units",
            "The edges of a wide cone are rates, such as watts per kilogram.",
        ),
        "d": Claim(
            False,
            2,
            "a half-plane taken to be pointed",
            "Think of two different points on a line parallel to the cone's edge.",
        ),
    },
    points=2,
    see='lesson 02, "Open and close the cone"',
    hints=[
        "Sketch the cone of each claim that has one, and try the claim on two or three points.",
        "For a, compare the sets of steps in the two cones. For b, reread the proof about minimal "
        "elements. For c, follow one step as its unit changes. For d, check each condition that "
        "a cone needs for a partial order. A reason must be true, and must also decide the claim.",
    ],
)

TASKS = [PROPERTIES, MINIMAL, DRIVE_TRAIN, CONE, BROKEN_CHAIN, CLAIMS]
