"""The tasks of the sheet 09_evolutionary_operators."""

import itertools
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
from moolab.grading.evidence import Step
from moolab.grading.stock import (
    COPIES,
    NEAR_TIES,
    NEGATIVE,
    SMALL_UNIT,
    TIES_OF_THREE,
    Cases,
    Stock,
    fewer_entries,
)
from moolab.trace.words import listing, number, point

Array = NDArray[Any]

SMALLER_IS_FITTER = (
    "smaller fitness preferred",
    "Objectives are minimized, but fitness runs the other way: the larger, the better.",
)


# ---- by_hand

PARENTS, OFFSPRING = np.array([6, 11, 2, 9]), np.array([7, 1, 10, 4, 3])
NAMES = np.array(list("ABCDEFGHI"))


def tournament_picks(fitness: Array, draw: Callable[..., Any] | None = None) -> Array:
    """The picks to expect from as many binary tournaments as members, by listing every draw."""
    n = len(fitness)
    draws = list(draw(range(n), 2) if draw else itertools.product(range(n), repeat=2))
    winners = [max(pair, key=lambda i: fitness[i]) for pair in draws]
    return n * np.bincount(winners, minlength=n) / len(draws)


def survivors(survival: Callable[..., Array], sign: int = 1) -> set[str]:
    return set(NAMES[survival(sign * PARENTS, sign * OFFSPRING)].tolist())


def survival_mistakes(right: Callable[..., Array], other: Callable[..., Array]) -> list[Mistake]:
    return [
        Mistake(
            "plus and comma exchanged",
            "The plus sign adds two groups together. Who may compete when there is no plus?",
            imitate=lambda: survivors(other),
        ),
        Mistake(*SMALLER_IS_FITTER, imitate=lambda: survivors(right, -1)),
    ]


TOURNAMENT, RANKED = tournament_picks(PARENTS), ml.rank_fitness(PARENTS, 1.6, maximize=True)
CHANCES = partial(
    Mistake,
    "chances in place of expected picks",
    "Those are the chances in one pick. The four expected numbers add up to the picks made.",
    credit=0.75,
)
SORTED = partial(
    Mistake,
    "left in sorted order",
    "Give the values in the order A, B, C, D, wherever each design lands in a sort.",
)


def list_mistakes(due: Array) -> list[Mistake]:
    return [
        CHANCES(imitate=lambda: due / len(due)),
        SORTED(imitate=lambda: np.sort(due)),
        SORTED(imitate=lambda: np.sort(due)[::-1]),
    ]


BY_HAND = Value(
    "by_hand",
    {
        "tournament": TOURNAMENT,
        "ranked": RANKED,
        "plus": survivors(ml.plus_survival),
        "comma": survivors(ml.comma_survival),
    },
    points=4,
    tolerance=0.006,
    see='lesson 09, "Tournaments"',
    hints=[
        "Put A to D in order of fitness first. Tournaments and ranked fitness use only these "
        "places.",
        "For the tournaments, list all the ordered pairs that can be drawn, also a design with "
        "itself, and count each design's wins. Ranked fitness falls in equal steps from the best "
        "to the worst. Each list must add up to the number of picks. For survival, first ask who "
        "may compete.",
    ],
    mistakes={
        "tournament": [
            *list_mistakes(TOURNAMENT),
            Mistake(*SMALLER_IS_FITTER, imitate=lambda: tournament_picks(-PARENTS)),
            Mistake(
                "drawing without replacement",
                "A design can be drawn twice and meet itself, so even the worst sometimes wins.",
                imitate=lambda: tournament_picks(PARENTS, itertools.permutations),
            ),
            Mistake(
                "tournaments in proportion to fitness",
                "A tournament asks only who is fitter, never by how much. Count the draws.",
                imitate=lambda: PARENTS / PARENTS.mean(),
            ),
        ],
        "ranked": [
            *list_mistakes(RANKED),
            Mistake(*SMALLER_IS_FITTER, imitate=lambda: ml.rank_fitness(PARENTS, 1.6)),
        ],
        "plus": survival_mistakes(ml.plus_survival, ml.comma_survival),
        "comma": survival_mistakes(ml.comma_survival, ml.plus_survival),
    },
)


# ---- spin


def ends(fitness: Array, length: float) -> Array:
    return length * np.cumsum(fitness) / np.sum(fitness)


def spin(fitness: Array, n: int, u: float, side: Any = "right") -> Array:
    return np.searchsorted(ends(fitness, n)[:-1], u + np.arange(n), side)


def wheel(rng: Generator, F: Array) -> Args:
    n = int(rng.choice([len(F), rng.integers(1, 10)]))
    return F[:, 0], n, int(10 * rng.integers(99) + 3) / 1000


def is_clear(fitness: Array, n: int, u: float) -> bool:
    """Whether no guard or rounding can move a pointer across an edge."""
    return fitness.sum() >= SMALL_UNIT and np.array_equal(
        spin(fitness, n, u - 1e-3), spin(fitness, n, u + 1e-3)
    )


def special_wheels(rng: Generator) -> Cases:
    """Sums that are powers of two keep every edge exact, however the wheel is scaled."""
    edges = [([1, 3, 4], 4, 0.5), ([2, 2, 4], 4, 0.0), ([1, 4, 3, 8], 4, 0.25)]
    empty = [([0, 1, 3], 4, 0.0), ([1, 0, 0, 3], 2, 0.5), ([3, 1, 0], 2, 0.99)]
    scale = 2.0 ** rng.integers(-2, 3)
    return {
        "whole numbers": [(np.array([3, 1]), 2, 0.7), (np.array([1, 5, 2]), 4, 0.3)],
        "a pointer on an edge": [(scale * np.array(f), n, u) for f, n, u in edges],
        "members with no fitness": [(scale * np.array(f), n, u) for f, n, u in empty],
    }


def on_a_wheel(
    length: Callable[[Array], float], got: Any, fitness: Array, n: int, u: float
) -> bool:
    """Whether `got` is from a wheel of that length. Pointers beyond its end may pick anything."""
    edges = ends(fitness, length(fitness))
    pointers = u + np.arange(len(got))
    picks = np.searchsorted(edges, pointers[pointers < edges[-1]], "right")
    return len(got) in (n, len(fitness)) and list(got[: len(picks)]) == picks.tolist()


def wrong_length(name: str, advice: str, length: Callable[[Array], float]) -> list[Mistake]:
    def runs_off(got: Any, fitness: Array, n: int, u: float) -> bool:
        return known.raised("IndexError")(got) and u + n - 1 >= length(fitness)

    return [
        Mistake(name, advice, fits=partial(on_a_wheel, length)),
        Mistake(name, advice, recognise=runs_off),
    ]


def spins_from_0(got: Any, fitness: Array, n: int, u: float) -> bool:
    """A pointer on an edge may go either way."""
    low, high = spin(fitness, n, -1e-6), spin(fitness, n, 1e-6)
    return len(got) == n and bool(((low <= np.sort(got)) & (np.sort(got) <= high)).all())


def pointing(fitness: Array, n: int, u: float) -> Iterator[Step]:
    edges, picks = [0, *ends(fitness, n)], spin(fitness, n, u)
    for i in range(len(fitness)):
        pointers = listing(map(number, u + np.flatnonzero(picks == i)))
        yield (
            f"Member {i} has the slice from {number(edges[i])} up to {number(edges[i + 1])}. "
            f"Its pointers: {pointers}.",
            [i],
        )


SPIN = Function(
    "spin",
    spin,
    Stock(
        wheel,
        rows=(1, 12),
        objectives=(1, 1),
        without=[NEGATIVE],
        each=4,
        valid=is_clear,
        more=special_wheels,
    ),
    points=3,
    unordered=True,
    shrink=fewer_rows,
    working=pointing,
    see='lesson 09, "The wheel"',
    hints=[
        "Draw the example as a line from 0 to 2. Mark where the first slice ends, and where the "
        "two pointers stand.",
        "Scale the fitness values so that they add up to n. Their running sums are the ends of "
        "the slices. For each pointer, find the first slice that ends strictly after it.",
    ],
    mistakes=[
        Mistake(
            "counts in place of indices",
            "Return one index for each pointer, not how often each member is picked.",
            undo=lambda got, f, n, u: np.repeat(range(len(f)), got) if sum(got) == n else got,
            kind="form",
        ),
        Mistake(
            "members numbered from 1",
            "Indices start at 0, so that the caller can pick rows with them.",
            undo=known.INDICES_FROM_ONE.undo,
        ),
        Mistake(
            "an edge given to the earlier slice",
            "A slice includes its start but not its end. Which one owns a pointer on the edge?",
            imitate=partial(spin, side="left"),
        ),
        *wrong_length(
            "slices not scaled",
            "Your slices are as long as the raw fitness. They must add up to the number of picks.",
            np.sum,
        ),
        *wrong_length(
            "a wheel as long as the population",
            "The slices must add up to the number of picks, which need not be that of the members.",
            len,
        ),
        Mistake(
            "the spin ignored",
            "Without u the same members would be rounded up every time. It moves every pointer.",
            fits=spins_from_0,
        ),
    ],
)


# ---- mutate

RHOS = [0, 0.5, *np.arange(1, 99, 2) / 100]
ETAS = [0, 0.5, 1, 2.0, 5.0, 20]


def settings(rng: Generator, n: int) -> tuple[Array, float]:
    return rng.choice(RHOS, n), ETAS[rng.integers(len(ETAS))]


def delta(rho: Array, eta: float) -> Array:
    power = 1 / (eta + 1)
    return np.where(rho < 0.5, (2 * rho) ** power - 1, 1 - (2 - 2 * rho) ** power)


def stepping(rule: Callable[..., Array]) -> Callable[..., Array]:
    """A mutation that clips `x + rule(δ, x, lower, upper)`."""
    return lambda x, lower, upper, rho, eta: np.clip(
        x + rule(delta(rho, eta), x, lower, upper), lower, upper
    )


def scaled(change: Callable[[Array], Array]) -> Callable[..., Array]:
    return stepping(lambda d, x, lower, upper: change(d) * (upper - lower))


mutated = scaled(np.positive)


def unclipped(x: Array, lower: Array, upper: Array, rho: Array, eta: float) -> Array:
    return x + delta(rho, eta) * (upper - lower)


def mutation(rng: Generator, F: Array) -> Args:
    lower, x, upper = np.sort(F, axis=0)
    return x, lower, upper, *settings(rng, len(x))


def special_steps(rng: Generator) -> Cases:
    """The longest step leads from one bound exactly to the other, and ρ = 0.5 gives none."""
    lower = rng.integers(-9, 9, 3).astype(float)
    return {"ties": [(lower + 8, lower, lower + 8, np.array([0, 0, 0.5]), 2)]}


def mutating(x: Array, lower: Array, upper: Array, rho: Array, eta: float) -> Iterator[Step]:
    aims = unclipped(x, lower, upper, rho, eta)
    for j, d in enumerate(delta(rho, eta)):
        stop = "" if lower[j] <= aims[j] <= upper[j] else ", so it stops on the bound"
        yield (
            f"Variable {j} has δ = {number(d)} and the range {number(upper[j] - lower[j])}. "
            f"The step leads to {number(aims[j])}{stop}.",
            [j],
        )


def exponent_mistakes(operator: Callable[..., Any]) -> list[Mistake]:
    """For an operator whose last argument is η."""
    exponent = partial(
        Mistake,
        "the exponent 1/η",
        "Check the exponent and its brackets: it has to make sense for η = 0, which is an allowed index.",
    )
    return [
        exponent(imitate=lambda *args: operator(*args[:-1], args[-1] - 1)),
        exponent(imitate=lambda *args: operator(*args[:-1], -1 / (args[-1] + 1))),  # 1 / η + 1
        exponent(recognise=lambda got, *args: args[-1] == 0 and "ZeroDivision" in got),
    ]


ONE_WAY = partial(
    Mistake,
    "steps in one direction only",
    "A mutation has no favourite direction. Look at the sign of δ on each side of ρ = 0.5.",
)

MUTATE = Function(
    "mutate",
    mutated,
    Stock(
        mutation,
        rows=(3, 3),
        objectives=(1, 5),
        column="variable",
        valid=lambda x, lower, upper, *_: (lower < upper).all(),
        without=[TIES_OF_THREE],
        more=special_steps,
    ),
    points=3,
    shrink=fewer_entries,
    working=mutating,
    see='lesson 09, "Mutating real variables"',
    hints=[
        "Work out the example by hand. Which branch of the formula applies, and what is δ "
        "multiplied by?",
        "Compute δ for each variable from its own ρ, with the exponent in brackets. Multiply δ by "
        "the variable's range, and add it to x. Last, put any value that lies beyond a bound on "
        "that bound.",
    ],
    mistakes=[
        Mistake(
            "steps scaled by the distance to the bound",
            "That is another valid mutation, whose steps shrink as a bound comes near. "
            "Here a step does not depend on where the parent lies.",
            imitate=stepping(lambda d, x, lower, upper: d * np.where(d < 0, x - lower, upper - x)),
        ),
        Mistake(
            "steps not scaled",
            "δ has no units. A variable in millimetres must move further than the same in metres.",
            imitate=stepping(lambda d, *_: d),
        ),
        ONE_WAY(imitate=scaled(np.abs), credit=0.25),
        ONE_WAY(imitate=scaled(lambda d: -np.abs(d)), credit=0.25),
        Mistake(
            "children outside the bounds",
            "A long step can leave the design space. Where should such a value end up?",
            imitate=unclipped,
            credit=0.75,
        ),
        *exponent_mistakes(mutated),
    ],
)


# ---- cross


def spread(
    rho: Array, eta: float, upper: Callable[[Array], Array] = lambda r: 0.5 / (1 - r)
) -> Array:
    """β, with `upper(ρ)` as the base of its upper branch."""
    return np.where(rho < 0.5, 2 * rho, upper(rho)) ** (1 / (eta + 1))


def children(a: Array, b: Array, beta: Array) -> Array:
    middle, half = (a + b) / 2, beta * (b - a) / 2
    return np.array([middle - half, middle + half])


def crossed(a: Array, b: Array, rho: Array, eta: float, **branch: Any) -> Array:
    return children(a, b, spread(rho, eta, **branch))


def halved_after(a: Array, b: Array, rho: Array, eta: float) -> Array:
    return crossed(a, b, rho, eta, upper=lambda r: 0.5 ** (eta + 1) / (1 - r))


def mating(rng: Generator, F: Array) -> Args:
    return *F, *settings(rng, F.shape[1])


def is_telling(a: Array, b: Array, rho: Array, eta: float) -> bool:
    """Whether the faulty branch matters, and a guard in its divisor does not."""
    guarded = crossed(a, b, rho, eta, upper=lambda r: 0.5 / (1 - r + 1e-6))
    harmless = np.allclose(guarded, crossed(a, b, rho, eta), rtol=5e-5, atol=5e-5)
    return harmless and ((rho > 0.55) & (np.abs(a - b) > 0.1)).any()


def crosses_as(wrong: Callable[..., Array], got: Any, *args: Any) -> bool:
    """Where the branches do not meet, ρ = 0.5 may go to either."""
    return 0.5 in args[2] or np.allclose(got, wrong(*args), rtol=1e-4, atol=2e-3)


def with_base(upper: Callable[[Array], Array]) -> Callable[..., bool]:
    return partial(crosses_as, partial(crossed, upper=upper))


def at_the_joint(rng: Generator) -> Cases:
    a = rng.integers(-4, 9, 3).astype(float)
    return {"ρ at 0 and at 0.5": [(a, a + 4, np.array([0, 0.5, 0.75]), 2)]}


def spreading(a: Array, b: Array, rho: Array, eta: float) -> Iterator[Step]:
    yield f"The spread factors β are {point(spread(rho, eta))}. At ρ = 0.5, β would be 1."
    yield f"The children lie around {point((a + b) / 2)}, β times as far apart as their parents."


def in_parents_order(got: Any, a: Array, b: Array, *_: Any) -> Array:
    pair = np.reshape(got, (2, len(a)))
    return np.where((pair[1] - pair[0]) * (b - a) < 0, pair[::-1], pair)


MISPLACED = partial(
    Mistake,
    "the 2 in the wrong place",
    "The two branches must meet. What does each of yours give at ρ = 0.5?",
)

CROSS = Function(
    "cross",
    crossed,
    Stock(
        mating,
        rows=(2, 2),
        objectives=(1, 5),
        column="variable",
        without=[COPIES, NEAR_TIES],  # on such parents every β gives the same children
        valid=is_telling,
        more=at_the_joint,
    ),
    points=2,
    starter=partial(crossed, upper=lambda r: 1 / (1 - r)),
    shrink=fewer_entries,
    working=spreading,
    see='lesson 09, "Simulated binary crossover"',
    hints=[
        "Run the cell that prints the spreads. Compare ρ = 0.499 with ρ = 0.501.",
        "The two branches should give the same β at ρ = 0.5. Work out both by hand. One of them "
        "should leave the children on their parents there, and does not. Correct its base with a "
        "constant factor.",
    ],
    mistakes=[
        Mistake(
            "the children swapped",
            "Your first child is the one nearer to b. They are the same two children.",
            undo=lambda got, *_: got[::-1],
            credit=1,
        ),
        Mistake(
            "values exchanged between the children",
            "There is no exchange here: one child keeps to the side of a in every variable.",
            undo=in_parents_order,
        ),
        MISPLACED(fits=with_base(lambda r: 2 / (1 - r))),
        MISPLACED(fits=partial(crosses_as, halved_after)),
        *(
            Mistake(
                "children always between their parents",
                "Your β never exceeds 1, as it should half of the time. Check what is divided by what.",
                fits=with_base(lambda r, factor=factor: factor * (1 - r)),
            )
            for factor in (2, 1, 0.5)
        ),
        Mistake(
            "one branch for every ρ",
            "Spreading out by a factor must be as likely as drawing in by it, so β has no ceiling.",
            imitate=partial(crossed, upper=lambda r: 2 * r),
        ),
        *exponent_mistakes(crossed),
    ],
)


# ---- same_order


def order_fault(got: Any) -> str | tuple[str, str] | None:
    harsh, mild = table = np.array([got["harsh"], got["mild"]], dtype=float)
    if table.shape != (2, 4) or not np.isfinite(table).all():
        raise ValueError("not two lists of four numbers")
    if (table <= 0).any() or (np.diff(table) >= 0).any():
        return "Each list must be positive and strictly falling, from the best design to the worst."
    by_tournament = tournament_picks(harsh)[0]
    by_wheel = table[:, 0] / table.mean(axis=1)
    if by_wheel[0] < by_tournament < by_wheel[1]:
        return "harsh and mild exchanged", "Harsh selection gives the best design more picks."
    if np.allclose(harsh / harsh.sum(), mild / mild.sum()):
        return (
            "scaling the fitness",
            "One list is a multiple of the other, so their slices are the same. Change the ratios.",
        )
    for name, picks, sign in zip(("harsh", "mild"), by_wheel, (1, -1), strict=True):
        if sign * (picks - by_tournament) < 1e-9:
            return (
                f"With {name!r} the wheel gives the best design {picks:.3g} picks on average, which "
                f"is not {'more' if sign > 0 else 'fewer'} than the tournaments give it."
            )
    return None


SAME_ORDER = Example(
    "same_order",
    order_fault,
    'a dict with four numbers each for "harsh" and "mild"',
    points=2,
    see='lesson 09, "Selective pressure"',
    hints=[
        "Work out what the best of four expects from binary tournaments. Does it depend on the "
        "values?",
        "On the wheel, the best design expects its fitness divided by the mean fitness. Choose "
        "one list in which this ratio is large, and one in which it is close to 1.",
    ],
)


# ---- claims

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(
            False,
            4,
            "a larger index as a larger step",
            "Move η in the lesson's explorer, and watch which way the clouds change.",
        ),
        "b": Claim(
            True,
            6,
            "crossover as a source of new values",
            "Write down a few strings that all begin with 0, and cross them at every cut.",
        ),
        "c": Claim(
            False,
            1,
            "elitism as a guarantee",
            "Never getting worse is one thing. Look at the seeds of the lesson's plus runs.",
        ),
        "d": Claim(
            True,
            5,
            "comma survival always selecting",
            "Count the candidates, and count the places.",
        ),
    },
    points=2,
    see='lesson 09, "Exploration against exploitation"',
    hints=[
        "Try each claim on a very small example, or in the lesson's explorer.",
        "For a, put a very large η into the formulas. For b, cross two short strings at every "
        "cut. For c, compare the lesson's eleven runs. For d, count the candidates and the "
        "places. A true reason may still not be the one that decides.",
    ],
)

TASKS = [BY_HAND, SPIN, MUTATE, CROSS, SAME_ORDER, CLAIMS]
