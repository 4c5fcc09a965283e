"""The tasks of the sheet 19_constraints_and_choices."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value
from moolab.grading import known_mistakes as known
from moolab.grading.diagnosis import Args
from moolab.grading.evidence import Step
from moolab.grading.stock import ALL_TIES, NEAR_TIES, Cases, Stock, fewer_entries
from moolab.trace.words import listing, number

Array = NDArray[Any]


# ---- by_hand

F = np.array([[2.0, 9], [6, 5], [7, 8], [3, 3], [1, 2], [4, 1]])
G = np.array([[-0.5, 0], [-0.1, -0.3], [-0.4, -0.2], [0.1, -0.6], [0.3, 0.4], [-0.2, 0.5]])
V, PRICE = G.clip(0).sum(axis=1), 10

SUM_FIRST = partial(
    Mistake,
    "spare room cancelling a violation",
    "A constraint that holds adds 0, however much room it has.",
)
WORST_ONLY = partial(
    Mistake, "only the worst constraint", "Every broken constraint adds to the violation."
)

BY_HAND = Value(
    "by_hand",
    {
        "violation": V,
        "ranks": ml.ranks(F, violation=V),
        "penalized_ranks": ml.ranks(F + PRICE * V[:, None]),
    },
    points=3,
    see='lesson 19, "Constraint domination" and "Penalties"',
    hints=[
        "Begin with the violations: only positive values of g count. Which designs are feasible?",
        "For `ranks`, rank the feasible designs among themselves. The others follow, one rank for "
        "each value of the violation. For `penalized_ranks`, write down a new table of "
        "objectives, plot it, and forget which designs were feasible.",
    ],
    mistakes={
        "violation": [
            SUM_FIRST(imitate=lambda: G.sum(axis=1).clip(0)),
            SUM_FIRST(imitate=lambda: G.sum(axis=1)),
            WORST_ONLY(imitate=lambda: G.max(axis=1).clip(0)),
        ],
        "ranks": [
            known.RANKS_FROM_ZERO,
            Mistake(
                "the constraints ignored",
                "Every feasible design beats every infeasible one, whatever their objectives.",
                imitate=lambda: ml.ranks(F),
            ),
            Mistake(
                "one rank for all infeasible designs",
                "Of two infeasible designs, the one with the smaller violation wins.",
                imitate=lambda: ml.ranks(F, violation=np.sign(V)),
            ),
        ],
        "penalized_ranks": [
            known.RANKS_FROM_ZERO,
            Mistake(
                "feasible designs still put first",
                "After the penalty is added, plain dominance decides alone.",
                imitate=lambda: ml.ranks(F, violation=V),
            ),
        ],
    },
)


# ---- violation


def violation(g: Array, h: Array, tolerance: float) -> float:
    return float(g.clip(0).sum() + abs(h)[abs(h) > tolerance].sum())


def without_abs(g: Array, h: Array, tolerance: float) -> float:
    return float(g.clip(0).sum() + h[h > tolerance].sum())


def constraint_values(rng: Generator, table: Array) -> Args:
    """The two columns are g and h, some with the other sign."""
    g, h = (table * rng.choice([-1, 1], table.shape) + 0.0).T
    return g, h, float(rng.choice([0, 0.125, 0.5, 1.5]))


def around_the_tolerance(rng: Generator) -> Cases:
    tolerance, holds, none = int(rng.integers(1, 9)) / 16, np.array([-1.0]), np.zeros(0)

    def missing_by(*shares: float) -> list[Args]:
        return [(holds, np.array([share * tolerance]), tolerance) for share in shares]

    return {
        "within the tolerance": missing_by(0.5, -0.5, 1, -1),
        "beyond the tolerance": missing_by(1.125, -1.125, 3, -3),
        "a slightly broken inequality": [(np.array([tolerance / 2]), np.zeros(1), tolerance)],
        "only one kind of constraint": [
            (np.array([2.0, -1, 0.5]), none, tolerance),
            (none, np.array([2.0, -2]), tolerance),
        ],
    }


def adding_up(g: Array, h: Array, tolerance: float) -> Iterator[Step]:
    yield f"The positive values of g add up to {number(g.clip(0).sum())}."
    missed = abs(h)[abs(h) > tolerance]
    yield f"The absolute values of h that exceed the tolerance add up to {number(missed.sum())}."


VIOLATION = Function(
    "violation",
    violation,
    Stock(
        constraint_values,
        rows=(1, 6),
        objectives=(2, 2),
        without=ALL_TIES,  # of two constraint values, which would mean nothing here
        near=2.0**-6,
        more=around_the_tolerance,
    ),
    points=2,
    starter=without_abs,
    working=adding_up,
    see='lesson 19, "Equalities and repair"',
    hints=[
        "Shares that add up to 1.3 and shares that add up to 0.7 are equally wrong. What is h for "
        "each, and what does the code return?",
        "The line for `g` is right. In the line for `h`, a value is used twice: once to test it "
        "against the tolerance, and once in the sum. Compare both uses with the lesson's formula.",
    ],
    mistakes=[
        Mistake(
            "a negative h subtracted",
            "An equality that is missed adds to the violation, on whichever side it is missed.",
            imitate=lambda g, h, tol: g.clip(0).sum() + h[abs(h) > tol].sum(),
        ),
        Mistake(
            "two missed equalities cancelling",
            "Take the absolute value of each h first, and add them afterwards.",
            imitate=lambda g, h, tol: g.clip(0).sum() + abs(h[abs(h) > tol].sum()),
        ),
        Mistake(
            "the tolerance ignored",
            "An equality that is met within the tolerance adds nothing.",
            imitate=lambda g, h, tol: violation(g, h, 0),
        ),
        Mistake(
            "the tolerance subtracted",
            "That is another convention. Here a missed equality adds its whole absolute value.",
            imitate=lambda g, h, tol: g.clip(0).sum() + (abs(h) - tol).clip(0).sum(),
            credit=0.75,
        ),
        Mistake(
            "the tolerance itself counted as a miss",
            "An equality that is off by exactly the tolerance still holds.",
            imitate=lambda g, h, tol: g.clip(0).sum() + abs(h)[abs(h) >= tol].sum(),
            credit=0.75,
        ),
        SUM_FIRST(imitate=lambda g, h, tol: max(g.sum(), 0) + violation(g[:0], h, tol)),
    ],
)


# ---- repair_pack

Merit = Callable[[Array, Array], Array]


def taken_out(
    x: Array, value: Array, weight: Array, capacity: float, merit: Merit = np.divide
) -> list[int]:
    """The items that the repair takes out, in order."""
    packed = [i for i in np.argsort(merit(value, weight), kind="stable").tolist() if x[i]]
    return [i for k, i in enumerate(packed) if weight[packed[k:]].sum() > capacity]


def emptied(x: Array, items: list[int]) -> Array:
    return np.where(np.isin(np.arange(len(x)), items), 0, x)


def repair_pack(
    x: Array, value: Array, weight: Array, capacity: float, merit: Merit = np.divide
) -> Array:
    return emptied(x, taken_out(x, value, weight, capacity, merit))


def pack(rng: Generator, table: Array) -> Args:
    """The two columns are values and weights, made positive."""
    value, weight = (abs(table) + 0.25).T
    x = (rng.random(len(table)) < 0.8).astype(int)
    return x, value, weight, float(np.round(rng.uniform(0.1, 0.9) * weight.sum(), 2))


def is_clear(x: Array, value: Array, weight: Array, capacity: float) -> bool:
    """Whether the ratios differ, and rounding cannot decide whether a pack fits."""
    ratios = np.sort(value / weight)
    loads = (x * weight)[np.argsort(-value / weight)].cumsum()
    exact = not (np.append(weight, capacity) % 0.25).any()
    apart = exact or not np.isclose(loads, capacity, rtol=1e-6).any()
    return apart and not np.isclose(ratios[1:], ratios[:-1], rtol=1e-6, atol=0).any()


def at_the_capacity(rng: Generator) -> Cases:
    weight = rng.choice(np.arange(2.0, 9), 5, replace=False)
    value, x = weight * rng.permutation([1, 2, 3, 4, 5]) / 2, rng.permutation([1, 1, 1, 1, 0])
    loads = (x * weight)[np.argsort(-value / weight)].cumsum().tolist()
    return {
        "a pack that fits": [
            (x, value, weight, loads[-1] + 1),
            (x, value, weight, loads[-1]),
            (0 * x, value, weight, 1.0),
        ],
        "a repair that ends at the capacity": [(x, value, weight, load) for load in loads[1:3]],
        "nothing fits": [(x, value, weight, 1.0), (x, value, weight, 0.0)],
        "items of equal weight": [(x, value, np.full(5, 2.0), capacity) for capacity in (1.0, 8.0)],
    }


def unpacking(x: Array, value: Array, weight: Array, capacity: float) -> Iterator[Step]:
    load, items = x @ weight, taken_out(x, value, weight, capacity)
    yield f"The values per weight are {listing(map(number, value / weight), 12)}."
    for i in items:
        yield f"The pack weighs {number(load)}, which is too much, so item {i} is taken out.", [i]
        load -= weight[i]
    others = [i for i in range(len(x)) if i not in items]
    yield f"The pack weighs {number(load)} and fits, so the other items stay as they are.", others


def packed_anew(x: Array, value: Array, weight: Array, capacity: float) -> Array:
    new = np.zeros_like(x)
    for i in np.argsort(-value / weight):
        new[i] = x[i] and new @ weight + weight[i] <= capacity
    return new


def subtracting_every_item(x: Array, value: Array, weight: Array, capacity: float) -> Array:
    order = np.argsort(value / weight).tolist()
    items = [i for k, i in enumerate(order) if x @ weight - weight[order[:k]].sum() > capacity]
    return emptied(x, items)


WRONG_MERITS: list[tuple[str, str, Merit]] = [
    (
        "the best item taken out first",
        "The item that gives the least value for its weight goes first.",
        lambda value, weight: weight / value,
    ),
    (
        "by value alone",
        "A cheap item may be very light. Compare the value per weight.",
        lambda value, weight: value,
    ),
    (
        "by weight alone",
        "A heavy item may be very valuable. Compare the value per weight.",
        lambda value, weight: -weight,
    ),
]

REPAIR_PACK = Function(
    "repair_pack",
    repair_pack,
    Stock(
        pack,
        rows=(1, 12),
        objectives=(2, 2),
        without=[*ALL_TIES, "negative values"],
        valid=is_clear,
        more=at_the_capacity,
    ),
    points=3,
    shrink=fewer_entries,
    working=unpacking,
    see='lesson 19, "The knapsack"',
    hints=[
        "The values per weight do not change when an item is taken out. So you can put the items "
        "in order once, at the start. `np.argsort` gives such an order.",
        "Work on a copy of `x`. Go through the items from the worst to the best. Before each one, "
        "weigh the pack, and stop if it fits. Test your function on the lesson's four items, and "
        "on a pack that weighs exactly the capacity.",
    ],
    mistakes=[
        *(
            Mistake(name, advice, imitate=partial(repair_pack, merit=merit))
            for name, advice, merit in WRONG_MERITS
        ),
        Mistake(
            "only one item taken out",
            "The pack may still be too heavy after that. Repeat until it fits.",
            imitate=lambda x, *rest: emptied(x, taken_out(x, *rest)[:1]),
        ),
        Mistake(
            "an item that is not in the pack taken out",
            "Only a packed item makes the pack lighter. Skip the items whose x is 0.",
            imitate=subtracting_every_item,
        ),
        Mistake(
            "the pack filled again from the best item",
            "That is another repair, which keeps a poor item if it still fits. Here the poorer "
            "items are taken out first, and stay out.",
            imitate=packed_anew,
            credit=0.5,
        ),
        Mistake(
            "a full pack taken as too heavy",
            "A pack that weighs exactly the capacity fits.",
            imitate=lambda x, v, w, capacity: repair_pack(x, v, w, np.nextafter(capacity, -1)),
            credit=0.75,
        ),
    ],
)


# ---- greedy_loses

MOST_ITEMS = 12


def as_written(numbers: Any) -> Any:
    """The decimals as exact fractions, so that weights of 0.1 and 0.2 fit a capacity of 0.3."""
    return np.frompyfunc(lambda x: Fraction(str(x)), 1, 1)(numbers)


def greedy_fault(got: Any) -> str | tuple[str, str] | None:
    value, weight = (np.array(got[key], dtype=float) for key in ("value", "weight"))
    capacity = float(got["capacity"])
    if value.ndim != 1 or value.shape != weight.shape:
        raise ValueError("not one value and one weight for each item")
    numbers = np.array([*value, *weight, capacity])
    if not (1 <= len(value) <= MOST_ITEMS and np.isfinite(numbers).all() and (numbers > 0).all()):
        return f"Give 1 to {MOST_ITEMS} items. All the numbers must be positive."
    ratios = np.sort(value / weight)
    if np.isclose(ratios[1:], ratios[:-1], rtol=1e-9, atol=0).any():
        return "Two items have the same value per weight, so the repair has no single result."
    value, weight, capacity = as_written(value), as_written(weight), as_written(capacity)
    if weight.sum() <= capacity:
        return "nothing to repair", "All the items fit together, so the repair takes none out."
    if weight.max() > capacity:
        return f"Item {weight.argmax()} does not fit even alone."
    packs = np.array(list(product([0, 1], repeat=len(value))))
    best = (packs[packs @ weight <= capacity] @ value).max()
    greedy = repair_pack(np.ones(len(value), dtype=int), value, weight, capacity) @ value
    if greedy < best / 10:
        return None
    return (
        f"The repaired pack is worth {number(float(greedy))}, and the best pack "
        f"{number(float(best))}. That is not less than a tenth. How much of the capacity does the "
        "repaired pack use?"
    )


GREEDY_LOSES = Example(
    "greedy_loses",
    greedy_fault,
    'a dict {"value": [...], "weight": [...], "capacity": ...}',
    points=2,
    see='lesson 19, "The knapsack"',
    hints=[
        "The repair looks only at value per weight. Can an item have the best value per weight, "
        "and still be worth very little?",
        "Two items are enough. Each fits alone, but they do not fit together. Make the repair "
        "keep the one that leaves nearly all of the capacity unused.",
    ],
)


# ---- order_child


def order_child(a: Array, b: Array, start: int, stop: int) -> Array:
    return ml.OrderCrossover().child(a, b, start, stop)


def filled(a: Array, b: Array, start: int, stop: int, read_at: int, write_at: int) -> Array:
    """The child, if reading b and writing its items begin at these places."""
    child, kept = a.copy(), a[start:stop].tolist()
    free = [i for i in np.roll(np.arange(len(a)), -write_at) if not start <= i < stop]
    child[free] = [item for item in np.roll(b, -read_at) if item not in kept]
    return child


def parents(rng: Generator, table: Array, first: bool, last: bool) -> Args:
    """The two columns' orders, and a stretch that may hold the first or the last place."""
    a, b = table.argsort(axis=0).T
    start, stop = sorted(rng.choice(np.arange(1, len(a)), 2, replace=False).tolist())
    return a, b, 0 if first else start, len(a) if last else stop


STRETCHES = {
    "a stretch in the middle": (False, False),
    "a stretch at the start": (True, False),
    "a stretch at the end": (False, True),
}


def matings(rng: Generator) -> Cases:
    stock = partial(Stock, rows=(3, 14), objectives=(2, 2), without=[*ALL_TIES, NEAR_TIES])
    cases = {
        aspect: stock(partial(parents, first=first, last=last)).pooled(rng)
        for aspect, (first, last) in STRETCHES.items()
    }
    cases["a stretch at the end"].append((rng.permutation(4), rng.permutation(4), 0, 4))
    return cases


def crossing(a: Array, b: Array, start: int, stop: int) -> Iterator[Step]:
    kept, after = a[start:stop].tolist(), stop % len(a)
    yield f"The stretch of a is {kept}, and it stays in its places.", list(range(start, stop))
    others = [item for item in np.roll(b, -stop).tolist() if item not in kept]
    yield f"Reading b from place {after}, the other items come in the order {others}."
    free = [i for i in range(len(a)) if not start <= i < stop]
    yield f"They go into the free places, beginning at place {after}.", free


ORDER_CHILD = Function(
    "order_child",
    order_child,
    matings,
    points=3,
    working=crossing,
    see='lesson 19, "Order crossover"',
    hints=[
        "Do the lesson's example on paper first. Reading and writing both begin at place `stop`, "
        "and both go on at place 0 after the end. `% len(a)` or `np.roll` can do that.",
        "Make two lists of the same length. One has the items of `b` in reading order, without "
        "those in the stretch of `a`. The other has the free places, in writing order. Then put "
        "each item into its place, in a copy of `a`.",
    ],
    mistakes=[
        Mistake(
            "reading from the start",
            "Reading b begins just after the stretch, and not at place 0.",
            imitate=lambda a, b, start, stop: filled(a, b, start, stop, 0, stop),
        ),
        Mistake(
            "writing from the start",
            "The first free place to fill is the one just after the stretch.",
            imitate=lambda a, b, start, stop: filled(a, b, start, stop, stop, 0),
        ),
        Mistake(
            "reading and writing from the start",
            "That is another version of order crossover. Here both begin just after the stretch.",
            imitate=lambda a, b, start, stop: filled(a, b, start, stop, 0, 0),
            credit=0.5,
        ),
        Mistake(
            "the parents exchanged",
            "The stretch comes from a, and the order of the other items from b.",
            imitate=lambda a, b, start, stop: order_child(b, a, start, stop),
            credit=0.5,
        ),
        Mistake(
            "place stop included",
            "The stretch is a Python slice: its last place is stop - 1.",
            imitate=lambda a, b, start, stop: order_child(a, b, start, min(stop + 1, len(a))),
            credit=0.5,
        ),
        Mistake(
            "items visited twice",
            "The other places cannot be copied from b, because some of its items there are already "
            "in the stretch.",
            imitate=lambda a, b, start, stop: np.r_[b[:start], a[start:stop], b[stop:]],
        ),
    ],
)


# ---- claims

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(
            False, 4, "units taken as harmless", "What happens to the sum that gives the violation?"
        ),
        "b": Claim(False, 7, "the population taken for the result", "Where is the result kept?"),
        "c": Claim(True, 1, "an inversion taken as a large change", "Draw a tour, and invert it."),
        "d": Claim(
            False, 6, "a list taken for a tour", "In how many ways can one tour be written?"
        ),
    },
    points=2,
    see='lesson 19, "What to remember"',
    hints=[
        "Try to build a small counterexample to each claim. If you cannot, ask what prevents it. "
        "Some reasons are true, but do not decide the claim.",
        "For a, take two designs that each break a different constraint. For b, read Darwin's "
        "five steps. For c, list the legs of a tour before and after an inversion. For d, ask "
        "what exactly the method remembers.",
    ],
)

TASKS = [BY_HAND, VIOLATION, REPAIR_PACK, GREEDY_LOSES, ORDER_CHILD, CLAIMS]
