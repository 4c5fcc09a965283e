"""The tasks of the sheet 11_more_pareto_methods."""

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
from moolab.grading.known_mistakes import Beats, pareto
from moolab.grading.stock import Cases, Stock, fewer_entries
from moolab.trace.words import listing, number, point

Array = NDArray[Any]


# ---- Raw fitness, and how it goes wrong


def beats(F: Array, relation: Beats = pareto) -> Array:
    """Whether row i stands in the relation to another row j."""
    return relation(F[:, None], F) & ~np.eye(len(F), dtype=bool)


def charged(table: Array) -> Array:
    return table.sum(axis=1) @ table


def raw(F: Array) -> Array:
    return charged(beats(F))


WRONG_SUMS: list[tuple[str, str, Callable[[Array], Array]]] = [
    (
        "counting the dominators",
        "Dominators do not all add the same amount. What does each one add?",
        lambda F: beats(F).sum(axis=0),
    ),
    (
        "strength in place of raw fitness",
        "A design's own strength counts only in the raw fitness of the designs that it dominates.",
        lambda F: beats(F).sum(axis=1),
    ),
    (
        "only nondominated dominators",
        "A design that is itself dominated has a strength too, and that strength counts.",
        lambda F: (beats(F).sum(axis=1) * ml.nondominated(F)) @ beats(F),
    ),
    (
        "adding up the victims' strengths",
        "The sum runs over the designs that dominate this one, not those that it dominates.",
        lambda F: beats(F) @ beats(F).sum(axis=1),
    ),
    (
        "strength as the number of dominators",
        "A strong design is one that beats many, not one that many beat.",
        lambda F: beats(F).sum(axis=0) @ beats(F),
    ),
]


# ---- by_hand

LETTERS = np.array(list("ABCDEFGH"))
EIGHT = np.array([[0.0, 12], [4, 7], [5, 6], [7, 5], [11, 3], [12, 0], [6, 8], [8, 9]])


def letters(rows: Array) -> set[str]:
    return set(LETTERS[rows].tolist())


def all_at_once() -> set[str]:
    """The nondominated rows, which come first, without the closest pair."""
    front = EIGHT[ml.nondominated(EIGHT)]
    nearest = np.sort(np.linalg.norm(front[:, None] - front, axis=2))[:, 1]
    return letters(nearest.argsort()[2:])


BY_HAND = Value(
    "by_hand",
    {
        "strength": beats(EIGHT).sum(axis=1),
        "raw": raw(EIGHT),
        "survivors": letters(ml.spea2_survivors(EIGHT, 4)),
    },
    points=3,
    see='lesson 11, "SPEA2: strength and raw fitness"',
    hints=[
        "Plot the eight points. Draw a line from each design to every design that it dominates.",
        "Count the lines that leave a design to get its strength. For its raw fitness, follow the "
        "lines that arrive, and add up the strengths at their other ends.",
        "Count the nondominated designs, and remove them one at a time until four are left. Each "
        "time, find the closest pair among those that remain, and compare their second-nearest "
        "neighbours. Squared distances are enough for that.",
    ],
    mistakes={
        "strength": [
            Mistake(
                "strength as the number of dominators",
                "A strong design is one that beats many, not one that many beat.",
                imitate=lambda: beats(EIGHT).sum(axis=0),
            )
        ],
        "raw": [
            *(Mistake(name, advice, imitate=partial(f, EIGHT)) for name, advice, f in WRONG_SUMS),
            known.misread_dominance("imitate", lambda relation: charged(beats(EIGHT, relation)))[0],
        ],
        "survivors": [
            Mistake(
                "truncating all at once",
                "Each removal gives its neighbours room. Measure again before the next one.",
                imitate=all_at_once,
            ),
            Mistake(
                "the wrong one of a pair removed",
                "Of the two closest, the one that goes is the more crowded on its other side.",
                fits=lambda got: "".join(sorted(got)).upper() in ("ABDE", "ACEF"),
            ),
        ],
    },
)


# ---- raw_fitness


def charging(F: Array) -> Iterator[Step]:
    table = beats(F)
    strength = table.sum(axis=1)
    yield f"Each row's strength is the number of rows that it dominates: {listing(strength, 16)}."
    free = np.flatnonzero(raw(F) == 0)
    yield f"Nothing dominates {rows_named(free)}, which gives 0.", free
    for j in np.flatnonzero(raw(F)):
        above = np.flatnonzero(table[:, j])
        total = " + ".join(map(str, strength[above]))
        yield (
            f"Row {j} is dominated by {rows_named(above)}, whose strengths add up to {total}.",
            [j],
        )


def has_density(got: Any, F: Array) -> bool:
    extra = np.ravel(got) - raw(F)
    return len(F) == 1 or bool(((extra > 0) & (extra <= 0.5)).all())


WEAK = "equal points dominating each other"

RAW_FITNESS = Function(
    "raw_fitness",
    raw,
    Stock(rows=(1, 14)),
    points=3,
    shrink=fewer_rows,
    working=charging,
    see='lesson 11, "SPEA2: strength and raw fitness"',
    hints=[
        "You need every strength before you can find any raw fitness. So make two passes over the "
        "rows.",
        "First make a table whose entry [i, j] says whether row i dominates row j. One direction "
        "of that table gives the strengths. The other tells you whose strengths to add up for "
        "each row. Test it with two equal rows: neither dominates the other.",
    ],
    explain=partial(ml.explain, ml.spea2_fitness),
    mistakes=[
        *(Mistake(name, advice, imitate=f) for name, advice, f in WRONG_SUMS),
        known.DICT_FOR_LIST,
        *known.misread_dominance("imitate", lambda relation, F: charged(beats(F, relation))),
        Mistake(
            WEAK,
            "Being no worse is only half of the definition: a row does not dominate itself or a copy.",
            imitate=lambda F: charged(known.MISREADINGS[WEAK][1](F[:, None], F)),
        ),
        Mistake(
            "the density included",
            "This task asks for the raw fitness alone, which is a whole number.",
            fits=has_density,
            credit=0.75,
        ),
    ],
)


# ---- disagreement


def disagreement_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.ndim != 2 or F.shape[1] != 2 or not np.isfinite(F).all():
        raise ValueError("not a table of two objectives")
    rank, fitness = ml.ranks(F), raw(F)
    if ((rank[:, None] < rank) & (fitness[:, None] > fitness)).any():
        return None
    if rank.max() < 3:
        return (
            "too few ranks",
            "Rank 1 always has raw fitness 0, so both designs must be dominated.",
        )
    return (
        f"The ranks are {rank.tolist()} and the raw fitnesses {fitness.tolist()}: no pair is ordered "
        "in opposite ways. What raises a raw fitness without adding a layer?"
    )


DISAGREEMENT = Example(
    "disagreement",
    disagreement_fault,
    "a list of [f1, f2] rows",
    points=2,
    see='lesson 11, "SPEA2: strength and raw fitness"',
    hints=[
        "Rank 1 always has raw fitness 0, so both of your designs must be dominated. Which ranks "
        "are the smallest that they can have?",
        "Build two groups, far apart, so that no design of one dominates a design of the other. "
        "In one group, get a bad rank from as few dominators as possible. In the other, give a "
        "design many dominators that all have the same rank.",
    ],
)


# ---- fly


def flown(*args: Any, slip: str = "") -> list[Array]:
    """The new position and velocity, rightly or with one slip."""
    x, v, best, leader, w, a, b, lower, upper = args
    a, b = {"pulls swapped": (b, a), "pushed away": (-a, -b)}.get(slip, (a, b))
    limit = {
        "a limit from the upper bound": upper / 2,
        "a limit of the whole range": upper - lower,
        "no speed limit": np.inf,
    }.get(slip, (upper - lower) / 2)
    floor = -np.inf if slip == "a speed limit one way only" else -limit
    new_v = np.clip(w * v + a * (best - x) + b * (leader - x), floor, limit)
    aim = x + (v if slip == "moving by the old velocity" else new_v)
    out = (aim < lower) | (aim > upper)
    turns = {
        "no bounce": False,
        "the whole velocity reversed": out.any(),
        "a bounce without passing the bound": (aim <= lower) | (aim >= upper),
    }.get(slip, out)
    new_x = aim if slip == "leaving the bounds" else aim.clip(lower, upper)
    return [new_x, np.where(turns, -new_v, new_v)]


def particle(rng: Generator, F: Array) -> Args:
    """The factors are quarters, so that whole numbers give exact answers in any order of adding."""
    lower, *inner, upper = np.sort(F, axis=0)
    x, best, leader = rng.permuted(inner, axis=0)
    v = ((upper - lower) * rng.integers(-4, 5, len(x)) / 8).round(2)
    a, b = rng.choice([0, 0.25, 0.5, 1, 1.5, 2.25], 2, replace=False).tolist()
    return x, v, best, leader, float(rng.choice([0, 0.25, 0.75, 1])), a, b, lower, upper


def is_clear(*args: Any) -> bool:
    """Whether each variable has a range, and rounding cannot decide whether it passes a bound."""
    aim, (lower, upper) = flown(*args, slip="leaving the bounds")[0], args[-2:]
    room = np.minimum(np.abs(aim - lower), np.abs(aim - upper))
    return bool(((lower < upper) & (room > 1e-3 * (upper - lower))).all())


def at_the_bounds(rng: Generator) -> Cases:
    def heading(side: int, speed: float) -> Args:
        """Variable 0 starts 2 from a bound, and variable 1 in the middle."""
        lower = rng.integers(-9, 9, 2).astype(float)
        x, v = lower + np.array([4 + 2 * side, 4]), np.array([2 * side * speed, 1])
        return x, v, +x, +x, 0.5, 1.0, 1.5, lower, lower + 8

    return {
        "passing a bound": [heading(side, speed) for side in (-1, 1) for speed in (3, 9)],
        "landing exactly on a bound": [heading(side, 2) for side in (-1, 1)],
    }


def flying(*args: Any) -> Iterator[Step]:
    x, v, best, leader, w, a, b, lower, upper = args
    aim = flown(*args, slip="leaving the bounds")[0]
    yield f"Inertia and the two pulls give the velocity {point(w * v + a * (best - x) + b * (leader - x))}."
    yield f"Limited to {point((upper - lower) / 2)} in either direction, it is {point(aim - x)}."
    yield f"That leads to {point(aim)}. A variable beyond a bound stops on it.", [0]
    turning = listing(np.flatnonzero((aim < lower) | (aim > upper)))
    yield f"The variables whose velocity changes sign: {turning}.", [1]


SLIPS = {
    "pulls swapped": "a belongs to the particle's own best, and b to the leader.",
    "pushed away": "A pull points from the particle to its target. Check each subtraction.",
    "moving by the old velocity": "The velocity is updated first, and the move uses the new one.",
    "no speed limit": "No component of the velocity may exceed half of its variable's range.",
    "a speed limit one way only": "A large negative velocity is too fast as well.",
    "a limit from the upper bound": "A range runs from the lower bound, which need not be 0.",
    "a limit of the whole range": "The speed limit is half of the variable's range.",
    "a bounce without passing the bound": "Landing exactly on a bound is not passing it.",
    "leaving the bounds": "A variable that would pass a bound stops on it.",
    "no bounce": "What happens to the velocity of a variable that hits a bound?",
    "the whole velocity reversed": "The velocity changes sign only in the variables that hit a bound.",
}
FLY = Function(
    "fly",
    flown,
    Stock(
        particle,
        rows=(5, 5),
        objectives=(1, 5),
        column="variable",
        valid=is_clear,
        more=at_the_bounds,
    ),
    points=3,
    shrink=fewer_entries,
    working=flying,
    see='lesson 11, "A particle swarm"',
    hints=[
        "Each pull points from the particle to its target. Try your first line on the lesson's "
        "example before you add the limits.",
        "The speed limit is an array, with one value for each variable, and `np.clip` accepts "
        "arrays. Keep the position that the particle would reach without bounds. It tells you "
        "which variables pass a bound, and so which components of the velocity change sign.",
    ],
    mistakes=[
        *(
            Mistake(name, advice, imitate=partial(flown, slip=name), credit=0.4)
            for name, advice in SLIPS.items()
        ),
        Mistake(
            "velocity first",
            "Return the position first.",
            undo=lambda got, *_: got[::-1],
            kind="form",
        ),
    ],
)


# ---- wins


def violation(g: Array) -> float:
    return float(g.clip(0).sum())


def wins(
    fa: Array,
    ga: Array,
    fb: Array,
    gb: Array,
    measure: Callable[[Array], float] = violation,
    relation: Beats = pareto,
) -> bool:
    va, vb = measure(ga), measure(gb)
    return bool(va < vb if max(va, vb) > 0 else relation(fa, fb))


def duel(rng: Generator, G: Array) -> Args:
    """The table holds the constraint values, some with the other sign."""
    G = G * np.where(rng.random(G.shape[1]) < 0.3, -1, 1) + 0.0
    fa, fb = rng.integers(0, 3, (2, 2)).astype(float)
    return fa, G[0], fb, G[1]


def feasible_duel(rng: Generator, F: Array) -> Args:
    ga, gb = rng.integers(-3, 1, (2, 2)) / 2
    return F[0], ga, F[1], gb


def is_decided(fa: Array, ga: Array, fb: Array, gb: Array) -> bool:
    """Whether the violations are equal in any order of adding, or else clearly apart."""
    va, vb = violation(ga), violation(gb)
    exact = np.array_equal(ga, gb) or not (np.append(ga, gb) % 2.0**-10).any() or va == 0
    return exact if va == vb else not np.isclose(va, vb, rtol=1e-4, atol=1e-4)


#: Constraint values that tell the ways of measuring a violation apart.
TELLING = {
    "one feasible": [([-1, -1], [-4, 1]), ([0, 0], [1, 2]), ([-1, 0], [2.0**-10, -3])],
    "both infeasible": [([1, 0], [-5, 2]), ([2, 2], [3, 0]), ([3, 3], [4, 0]), ([1, 1], [-9, 3])],
    "equal violations": [([1, 2], [3, -1]), ([1, 1], [1, 1])],
}


def special_duels(rng: Generator) -> Cases:
    cases = {"both feasible": Stock(feasible_duel, rows=(2, 2)).pooled(rng)}
    for decides in np.eye(5):
        cases["both feasible"].append(feasible_duel(rng, np.array([np.zeros(5), decides])))
    for aspect, pairs in TELLING.items():
        cases[aspect] = []
        for ga, gb in np.array(pairs) * rng.integers(1, 5) / 4:
            f = rng.integers(2, 9, 2).astype(float)
            for other in (f + 1, f - 1):
                cases[aspect] += [(f, ga, other, gb), (other, gb, f, ga)]
    return cases


def judging(fa: Array, ga: Array, fb: Array, gb: Array) -> Iterator[Step]:
    va, vb = violation(ga), violation(gb)
    yield f"The positive constraint values add up to {number(va)} for a and {number(vb)} for b."
    if va or vb:
        yield "At least one is infeasible, so a wins only if its violation is smaller."
    else:
        yield "Both are feasible, so a wins only if it dominates b."


def tie_to(winner: Beats, fa: Array, ga: Array, fb: Array, gb: Array) -> bool:
    return winner(fa, fb) if violation(ga) == violation(gb) > 0 else wins(fa, ga, fb, gb)


WRONG_MEASURES: list[tuple[str, str, Callable[[Array], float]]] = [
    ("slack counted as violation", "A negative g is no fault at all.", lambda g: abs(g).sum()),
    ("only the worst constraint", "Every broken constraint adds to the violation.", np.max),
    (
        "counting broken constraints",
        "It matters by how much a constraint is broken, not only whether it is.",
        lambda g: (g > 0).sum(),
    ),
    (
        "squared violations",
        "That is another measure, which orders some designs differently. Here it is a plain sum.",
        lambda g: (g.clip(0) ** 2).sum(),
    ),
    (
        "the constraints' sign reversed",
        "A constraint holds if its value is at most 0.",
        lambda g: violation(-g),
    ),
]
TIE = partial(
    Mistake,
    "a winner between equal violations",
    "Of two infeasible designs with equal violation, neither wins, whatever their objectives.",
)

WINS = Function(
    "wins",
    wins,
    Stock(
        duel,
        rows=(2, 2),
        objectives=(1, 5),
        column="constraint",
        near=2.0**-10,  # far more than a solver's tolerance
        valid=is_decided,
        more=special_duels,
    ),
    points=2,
    starter=partial(wins, measure=np.sum),
    working=judging,
    see='lesson 11, "Constraints and choices, in brief"',
    hints=[
        "Take a design that meets one constraint easily and breaks another. What is its violation "
        "by the lesson's formula, and what does the code compute?",
        "The comparisons are right, and the fault is in the two violations. The formula has a sum "
        "and a maximum. Look at which of them is taken first.",
    ],
    mistakes=[
        *(Mistake(name, tip, imitate=partial(wins, measure=f)) for name, tip, f in WRONG_MEASURES),
        *known.misread_dominance("imitate", lambda relation, *args: wins(*args, relation=relation)),
        TIE(imitate=partial(tie_to, pareto)),
        TIE(imitate=partial(tie_to, lambda fa, fb: True)),
    ],
)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(False, 3, "density outweighing dominance", "How large can a density be?"),
        "b": Claim(True, 2, "elitism taken as uncontrolled", "Work out each rank's quota."),
        "c": Claim(True, 7, "a penalty taken for a ban", "What does a tiny violation cost?"),
        "d": Claim(
            False, 5, "names treated as numbers", "Where does a mutation of 0 usually land?"
        ),
    },
    points=2,
    see='lesson 11, "What to remember"',
    hints=[
        "Test each claim with numbers or a tiny example. Then pick the reason that your test "
        "used. Some reasons are true, but do not decide the claim.",
        "For a, compare the largest possible density with the smallest raw fitness of a dominated "
        "design. For b, use the formula for the quotas. For c, try a very small violation. For d, "
        "ask where a mutation of the first material lands in each case.",
    ],
)

TASKS = [BY_HAND, RAW_FITNESS, DISAGREEMENT, FLY, WINS, CLAIMS]
