"""The tasks of the sheet 21_project_your_own_nsga2."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Function, Mistake, Written, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading import reference_stages as ours
from moolab.grading.chance import evenly, sample_fits, share_fits
from moolab.grading.experiments import Log
from moolab.grading.showing import show
from moolab.grading.stage_tasks import Assembly, Fault, Stage
from moolab.grading.stock import COPIES, NEAR_TIES, SCALES, Cases, Stock
from moolab.trace.words import count

Array = NDArray[Any]
Draw = Callable[[tuple[Any, ...], int], list[Any]]
INF = np.inf
FROM_SHEET_10 = ["dominates", "ranks", "crowding_distance"]


def drawn(draw: Draw, args: tuple[Any, ...], times: int, shape: tuple[int, ...]) -> Array:
    """The results of many calls, each of this shape. One call goes first, in case it is huge."""
    for n in (1, times):
        results = np.array(draw(args, n), dtype=float)
        if results.shape != (n, *shape):
            raise ValueError("the wrong shape")
    if not np.isfinite(results).all():
        advice = "Look for 0 / 0, or for a power of a negative number."
        raise Fault("sometimes returns NaN or infinity", advice)
    return results


def must_vary(results: Array) -> None:
    if (results == results[0]).all():
        raise Fault(
            "gives the same result in every call",
            "Draw from the rng that is passed in. A generator that is made or seeded inside the "
            "function starts again from the same numbers each time.",
        )


def percent(outcomes: Any) -> str:
    return f"{np.mean(outcomes):.0%}"


# ---- tournament

#: Ranks and crowding distances: only one differs; the two disagree; members tie in both.
POPULATIONS = [
    (np.array([3, 5, 2, 6, 4, 1]), np.ones(6)),
    (np.ones(6, dtype=int), np.array([INF, 0.3, 1.2, 0.1, 0.7, 0.5])),
    (np.array([2, 1, 3, 2, 1, 3]), np.array([INF, 0.2, 0.9, 1.6, 0.4, INF])),
    (np.array([2, 1, 1, 2, 1, 2, 1, 3]), np.array([INF, INF, 0, INF, INF, 0.5, 0, INF])),
]
PICKS = 12  #: in one call


def by_rank_then_room(r: Array, c: Array) -> Array:
    """Whether the member of each row beats that of each column. `r` and `c` are columns."""
    return (r < r.T) | (r == r.T) & (c > c.T)


WRONG_RULES: dict[str, tuple[str, Callable[[Array, Array], Array]]] = {
    "picks the worse design": (
        "The lower rank is the better one, and so is the larger crowding distance.",
        lambda r, c: by_rank_then_room(-r, -c),
    ),
    "picks the worse design, the one of higher rank": (
        "Rank 1 is the best.",
        lambda r, c: by_rank_then_room(-r, c),
    ),
    "picks the more crowded of two designs of equal rank": (
        "A large crowding distance means much room, and that design should win.",
        lambda r, c: by_rank_then_room(r, -c),
    ),
    "ignores the crowding distance": (
        "It decides when the ranks are equal.",
        lambda r, c: r < r.T,
    ),
    "ignores the rank": ("The rank is compared first.", lambda r, c: c > c.T),
    "compares the crowding distance before the rank": (
        "The crowding distance counts only when the ranks are equal.",
        lambda r, c: by_rank_then_room(-c, -r),
    ),
    "lets a design of worse rank win if it has more room": (
        "The crowding distance counts only when the ranks are equal.",
        lambda r, c: (r < r.T) | (c > c.T),
    ),
    "lets a design win only if it is better in both rank and crowding": (
        "A lower rank is enough to win.",
        lambda r, c: (r < r.T) & (c > c.T),
    ),
    "picks at random": (
        "The better of the two must win.",
        lambda r, c: np.zeros((len(r), len(r)), dtype=bool),
    ),
}


def chances(beats: Array, different: bool) -> Array:
    """Each member's chance to win, if the first one drawn wins where it `beats` the second."""
    pairs = 1 - different * np.eye(len(beats))
    return ((pairs * beats).sum(axis=1) + (pairs * ~beats).sum(axis=0)) / pairs.sum()


def rule_fits(rule: Callable[[Array, Array], Array], winners: list[Array]) -> bool:
    """Whether members win as often as `rule` has it. Those that tie in all count together."""

    def fits(different: bool) -> Iterator[bool]:
        for (r, c), won in zip(POPULATIONS, winners, strict=True):
            due = chances(rule(r[:, None], c[:, None]), different)
            for alike in (r[:, None] == r) & (c[:, None] == c):
                yield share_fits(alike[won], due[alike].sum())

    return all(fits(different=False)) or all(fits(different=True))


def winners_of(draw: Draw, rank: Array, crowding: Array, n: int, times: int) -> Array:
    won = drawn(draw, (rank, crowding, n), times, (n,))
    if not np.isin(won, np.arange(len(rank))).all():
        raise Fault(
            "returns values that are not row numbers",
            f"For {len(rank)} members it gave {show(np.unique(won).tolist(), 60)}. Return the "
            "winners' row numbers, counted from 0.",
        )
    return won.astype(int)


def judge_tournament(draw: Draw) -> None:
    winners = [winners_of(draw, rank, crowding, PICKS, 300) for rank, crowding in POPULATIONS]
    must_vary(winners[0])
    if not rule_fits(by_rank_then_room, winners):
        raise unfair_tournament(winners)
    due = chances(by_rank_then_room(*(v[:, None] for v in POPULATIONS[0])), different=True)
    if not share_fits(winners[0][:, ::2] == winners[0][:, 1::2], 0, np.sum(due**2)):
        raise Fault(
            "returns the same winner twice in a row too often",
            "Neighbours in the result become mates, so hold each tournament afresh and do not sort.",
            credit=0.5,
        )
    for n in (1, 2, 5):
        winners_of(draw, *POPULATIONS[2], n, 5)
    if not all(isinstance(i, int) for i in draw((*POPULATIONS[0], 2), 1)[0]):
        raise Fault("returns floats", "Row numbers must be integers, to index an array.", 0.75)


def unfair_tournament(winners: list[Array]) -> Fault:
    """The rule that explains the winners, if one does, and the shares that are furthest off."""
    tables = []
    for (r, c), won in zip(POPULATIONS[:3], winners, strict=False):
        due = chances(by_rank_then_room(r[:, None], c[:, None]), different=False)
        tables.append((r, c, np.bincount(won.ravel(), minlength=len(r)) / won.size, due))
    r, c, seen, due = max(tables, key=lambda table: np.abs(table[2] - table[3]).sum())
    evidence = (
        f"With the ranks {r.tolist()} and the crowding distances {show(c.tolist())}, the members "
        f"won {', '.join(map(percent, seen))} of {winners[0].size:,} tournaments. "
        f"The shares should be about {', '.join(map(percent, due))}."
    )
    for does, (advice, rule) in WRONG_RULES.items():
        if rule_fits(rule, winners):
            return Fault(does, f"{advice} {evidence}")
    if 0 not in winners[1]:
        return Fault("never picks the first member", f"Row numbers start at 0. {evidence}")
    if 5 not in winners[0] and 4 in winners[0]:
        return Fault("never picks the last member", f"Where do your draws stop? {evidence}")
    if all(won.max() < 2 for won in winners):
        return Fault("returns 0 or 1, the winner's place in its pair", "Return its row number.")
    if not share_fits(winners[0] == 5, 0, 1 / 3):
        return Fault("picks the best design too often", f"Only two members meet. {evidence}")
    return Fault("does not pick the members as often as it should", evidence)


TOURNAMENT = Stage(
    "tournament",
    judge_tournament,
    "n row numbers",
    points=2,
    see='lesson 10, "The whole loop"',
    hints=[
        "Write one tournament first. `rng.integers(len(rank), size=2)` draws two row numbers. "
        "Which of the two should win if their ranks differ? And if they do not?",
        "Repeat `n` times: draw two row numbers; if their ranks differ, note the one with the lower "
        "rank; otherwise note the one with the larger crowding distance. Return the noted row "
        "numbers, not their ranks, as an array.",
    ],
)


# ---- What crossover and mutation share

RHO = evenly()
#: The bounds of eight variables in different units.
LOWER = np.array([0.0, -50, 2, 100, -1, 10, -8, 0])
WIDTH = np.array([1.0, 200, 4, 50, 0.5, 1000, 2, 20])
UPPER = LOWER + WIDTH
SLIPS = {
    "uses the exponent 1/η in place of 1/(η + 1)": lambda eta: 1 / eta,
    "uses the exponent 1/η + 1: brackets are missing": lambda eta: 1 / eta + 1,
    "uses the exponent η + 1 in place of 1/(η + 1)": lambda eta: eta + 1,
    "ignores the eta that it is given": lambda eta: 1 / 18,
}


def must_stay_inside(results: Array, credit: float = 0.5) -> None:
    outside = (results < LOWER - 1e-9) | (results > UPPER + 1e-9)
    if outside.any():
        *call, j = np.argwhere(outside)[0]
        raise Fault(
            "leaves the bounds",
            f"A variable with the bounds {LOWER[j]:g} and {UPPER[j]:g} got the value "
            f"{results[(*call, j)]:g}. Clip each variable to its own bounds, as the last step.",
            credit,
        )


def agreeing(sides: Array, varied: Array) -> Array:
    """Whether neighbouring variables fall on the same side, wherever both are varied."""
    return (sides[:, ::2] == sides[:, 1::2])[varied[:, ::2] & varied[:, 1::2]]


def must_draw_for_each_variable(sides: Array, varied: Array) -> None:
    balanced = 0.3 < sides[varied].mean() < 0.7  # if not, the formula is at fault
    if balanced and not share_fits(agreeing(sides, varied), 0, 0.7):
        raise Fault("uses one ρ for all the variables", "Each variable draws its own.", 0.5)


def must_vary_some(varied: Array, least: float, most: float, verb: str) -> None:
    """Each variable must be varied, by a coin of its own, with a chance between these."""
    if not share_fits(varied.mean(axis=1), least, most):
        raise Fault(
            f"{verb} too {'many' if varied.mean() > most else 'few'} variables",
            f"It {verb} {percent(varied)} of them. That should be {percent(most)}.",
            credit=0.25 * varied.any(),
        )
    for j, column in enumerate(varied.T):
        if not share_fits(column, least, most):
            evidence = f"Of 8 variables, number {j} changed in {percent(column)} of the calls."
            raise Fault("does not treat all the variables alike", evidence, 0.5)
    if not share_fits(varied[:, 0] & varied[:, 1], least * most, most**2):
        raise Fault(
            "does not toss a separate coin for each variable",
            f"Two variables changed together in {percent(varied[:, 0] & varied[:, 1])} of the "
            f"calls. That should be {percent(most**2)}.",
            credit=0.5,
        )


# ---- crossover


def spread_factors(power: float) -> Array:
    return np.where(RHO < 0.5, 2 * RHO, 1 / (2 * (1 - RHO))) ** power


def spreads_of(draw: Draw, eta: float, times: int) -> tuple[Array, Array]:
    """β, negative where the first child is on b's side, and where a variable is crossed.

    The parents are in the middle of wide bounds, where bounded and clipped SBX are the same.
    """
    middle, half_gap = LOWER + WIDTH / 2, WIDTH / 500 * np.array([1, -1] * 4)
    a, b = middle - half_gap, middle + half_gap
    children = drawn(draw, (a, b, LOWER, UPPER, eta), times, (2, 8))
    first, second = np.moveaxis((middle - children) / half_gap, 1, 0)
    if np.allclose(first, second):
        raise Fault(
            "returns two equal children",
            "They should lie on opposite sides of the parents' mean. After `u = v = a.copy()`, u and v "
            "are two names for one array.",
        )
    if (lopsided := np.abs(first + second) > 1e-3 * (1 + np.abs(first))).any():
        must_stay_inside(children, credit=0)
        call, j = np.argwhere(lopsided)[0]
        c, d = children[call, :, j]
        raise Fault(
            "makes children whose mean is not the parents' mean",
            f"Far from the bounds {LOWER[j]:g} and {UPPER[j]:g}, the parents {a[j]:g} and {b[j]:g} "
            f"had the children {c:g} and {d:g}. Both children use the same β, and the parents' "
            "values as they were before.",
        )
    crossed = np.abs(np.abs(first) - 1) > 1e-7
    if not crossed.any():
        raise Fault("makes no new values", "Each value of a child is just that of a parent.")
    must_vary(children)
    return first, crossed


def judge_crossover(draw: Draw) -> None:
    draws = {eta: spreads_of(draw, eta, times) for eta, times in [(1.0, 800), (15.0, 300)]}
    betas = {eta: np.abs(beta[crossed]) for eta, (beta, crossed) in draws.items()}
    beta, crossed = draws[1.0]
    must_draw_for_each_variable(np.abs(beta) < 1, crossed)
    for eta, sample in betas.items():
        if not sample_fits(sample, spread_factors(1 / (eta + 1))):
            raise wrong_spread(betas, eta)
    must_vary_some(crossed, 0.45, 0.5, "crosses")
    if not share_fits(agreeing(beta < 0, crossed), 0.5, 1):
        raise Fault(
            "always gives the smaller value to the same child",
            "One child then drifts down in all variables, and the other up. Keep the sign of "
            "b − a, or exchange the values at random.",
            credit=0.5,
        )
    a, b = LOWER + WIDTH * 0.02, LOWER + WIDTH * np.array([0.98, 0.02, 0.6, 1] * 2)
    children = drawn(draw, (a, b, LOWER, UPPER, 1.0), 100, (2, 8))
    must_stay_inside(children)
    if not np.allclose(children[..., a == b], a[a == b]):
        raise Fault("changes a value in which the parents agree", "What is b − a there?", 0.5)


def wrong_spread(betas: dict[float, Array], eta: float) -> Fault:
    quartiles = [
        show(np.quantile(values, [0.25, 0.5, 0.75]).round(2).tolist())
        for values in (betas[eta], spread_factors(1 / (eta + 1)))
    ]
    evidence = (
        f"With eta = {eta:g}, the three quartiles of your values of β are "
        f"{quartiles[0]}. The formula gives {quartiles[1]}."
    )
    for does, power in SLIPS.items():
        if all(sample_fits(sample, spread_factors(power(e))) for e, sample in betas.items()):
            return Fault(does, evidence, 0.25)
    inside = betas[1.0] < 1
    if inside.all() or not inside.any():
        return Fault(
            f"{'always' if inside.all() else 'never'} puts the children between the parents",
            "β should be below 1 half of the time. Check both cases of its formula, and draw a new ρ: "
            f"it is not the number that decides whether to cross. {evidence}",
        )
    return Fault("spreads the children by the wrong amounts", evidence)


CROSSOVER = Stage(
    "crossover",
    judge_crossover,
    "two children, each as long as a parent",
    points=3,
    see='lesson 09, "Simulated binary crossover"',
    hints=[
        "Try the formula by hand on the example in the task. Then count the random numbers that one "
        "variable needs: one to decide whether it is crossed, ρ, and one for the exchange.",
        "Start with copies of `a` and `b`. Go through the variables, and skip each with probability "
        "0.5. For the others, draw ρ, compute β, and compute both new values from `a` and `b`, not "
        "from the copies. Toss a coin to exchange them. Last, `np.clip` both children.",
    ],
)


# ---- mutate


def deltas(power: float) -> Array:
    return np.where(RHO < 0.5, (2 * RHO) ** power - 1, 1 - (2 * (1 - RHO)) ** power)


def landings(x: float, power: float) -> list[Array]:
    """Where a value x between 0 and 1 lands: clipped, and in Purshouse's and Deb's bounded forms."""
    delta = deltas(power)
    down = (2 * RHO + (1 - 2 * RHO) * (1 - x) ** (1 / power)) ** power - 1
    up = 1 - (2 * (1 - RHO) + (2 * RHO - 1) * x ** (1 / power)) ** power
    steps = delta, delta * np.where(delta < 0, x, 1 - x), np.where(RHO < 0.5, down, up)
    return [np.clip(x + step, 0, 1) for step in steps]


#: Where x lies in its range, eta, the rate, and the number of calls.
MUTATIONS = [(0.4, 20.0, 0.3, 800), (0.7, 1.0, 0.8, 500)]


def lands_as(power: Callable[[float], float], landed: list[Array]) -> bool:
    """Whether one of the three forms, with the exponent `power(eta)`, explains all the draws."""
    fits = [
        [sample_fits(sample, model) for model in landings(x, power(eta))]
        for (x, eta, _, _), sample in zip(MUTATIONS, landed, strict=True)
    ]
    return bool(np.all(fits, axis=0).any())


def judge_mutation(draw: Draw) -> None:
    results, moves = [], []
    for x, eta, rate, times in MUTATIONS:
        start = LOWER + x * WIDTH
        results.append(drawn(draw, (start, LOWER, UPPER, eta, rate), times, (8,)))
        moves.append(np.where(np.abs(results[-1] - start) > 1e-9, results[-1] - start, 0))
    if not any(move.any() for move in moves):
        raise Fault("changes nothing", "Do you return the array that you have changed?")
    must_vary(results[1])
    if np.mean((results[0] < LOWER) | (results[0] > UPPER)) > 0.05:  # no lack of clipping does that
        must_stay_inside(results[0], credit=0)
    landed = [
        np.clip((Y - LOWER) / WIDTH, 0, 1)[m != 0] for Y, m in zip(results, moves, strict=True)
    ]
    must_draw_for_each_variable(moves[1] > 0, moves[1] != 0)
    if not lands_as(lambda eta: 1 / (eta + 1), landed):
        raise wrong_steps(moves[0], landed)
    for (_, _, rate, _), move in zip(MUTATIONS, moves, strict=True):
        must_vary_some(move != 0, rate, rate, "changes")
    on_the_bounds = np.where(np.arange(8) % 2, LOWER, UPPER)
    results.append(drawn(draw, (on_the_bounds, LOWER, UPPER, 1.0, 1.0), 20, (8,)))
    must_stay_inside(np.vstack(results))


def wrong_steps(move: Array, landed: list[Array]) -> Fault:
    """`move` holds the steps of the first of `MUTATIONS`."""
    eta, up = MUTATIONS[0][1], move[move != 0] > 0
    if not share_fits(up, 0.2, 0.8):
        return Fault(
            f"moves variables {'up' if up.mean() > 0.5 else 'down'} far more often than "
            f"{'down' if up.mean() > 0.5 else 'up'}",
            "Half of the steps should go each way. Check both cases of the formula for δ, and draw ρ "
            "afresh: it is not the number that decides whether to mutate.",
        )
    if sample_fits(move[(move != 0) & (WIDTH >= 1)], deltas(1 / (eta + 1))):
        advice = "δ is a share of the range. A step must grow with upper − lower."
        return Fault("does not scale its steps by the variable's range", advice, 0.25)
    for does, power in SLIPS.items():
        if lands_as(power, landed):
            return Fault(does, credit=0.25)
    means = [
        f"With eta = {eta:g} it is {np.abs(sample - x).mean():.1%}, and the formula gives "
        f"{np.abs(landings(x, 1 / (eta + 1))[0] - x).mean():.1%}."
        for (x, eta, _, _), sample in zip(MUTATIONS, landed, strict=True)
    ]
    return Fault(
        "takes steps of the wrong size",
        "Check δ, the factor upper − lower, and that a step beyond a bound stops on it. We measured "
        f"your mean step after clipping, as a share of the range. {' '.join(means)}",
    )


MUTATE = Stage(
    "mutate",
    judge_mutation,
    "one design, as long as x",
    points=2,
    see='lesson 09, "Mutating real variables"',
    hints=[
        "δ lies between −1 and 1, whatever the variable's units. What turns it into a step? And note "
        "that a variable needs two random numbers: one to decide whether it mutates, and ρ.",
        "Copy `x`. For each variable, draw a number and go on only if it is below `rate`. Then draw "
        "ρ, compute δ, and add δ times that variable's range to the copy. Last, `np.clip` the copy.",
    ],
)


# ---- rank_and_crowding, and select_survivors


def untied(F: Array, rank: Array) -> Array:
    """The rows whose crowding no convention can change: they have company, but share no value."""
    together = rank[:, None] == rank
    sharing = together & (F[:, None] == F).any(axis=2)
    return (sharing.sum(axis=1) == 1) & (together.sum(axis=1) > 1)


def room(F: Array, rank: Array, **options: Any) -> Array:
    distance = np.zeros(len(F))
    for r in np.unique(rank):
        distance[rank == r] = ml.crowding_distance(F[rank == r], **options)
    return distance


def without_ends(F: Array, rank: Array) -> Array:
    return np.nan_to_num(room(F, rank), posinf=0)


def in_sorted_order(F: Array, rank: Array) -> Array:
    order, distance = np.lexsort([np.arange(len(F)), rank]), room(F, rank)
    return distance[order]


WRONG_CROWDING: dict[str, tuple[str, Callable[[Array, Array], Array]]] = {
    "crowding over the whole population": (
        "A design's neighbours are of its own rank only.",
        lambda F, rank: ml.crowding_distance(F),
    ),
    "crowding not normalized": (
        "Divide each gap by the objective's range within the rank.",
        partial(room, normalize=False),
    ),
    "crowding normalized by the whole population": (
        "The range that divides a gap is that of the design's own rank.",
        lambda F, rank: room(F, rank, ranges=np.where(np.ptp(F, axis=0), np.ptp(F, axis=0), 1)),
    ),
    "crowding overwritten instead of summed": (
        "Every objective adds its term.",
        lambda F, rank: room(F[:, -1:], rank),
    ),
    "crowding listed rank by rank": (
        "Each distance goes back to the row of F that it belongs to.",
        in_sorted_order,
    ),
}


ENDS = partial(
    Mistake,
    "ends given 0 or a large number",
    "The first and last row of a rank, in each objective, get infinity and keep it.",
    credit=0.5,
)


def with_infinite_ends(got: Any, F: Array) -> list[Any]:
    return [got[0], np.where(np.isinf(room(F, ml.ranks(F))), INF, got[1])]


def stands_by(crowding: Callable[[Array, Array], Array], got: Any, F: Array) -> bool:
    (rank, distance), due = np.array(got, dtype=float), ml.ranks(F)
    close = np.isclose(distance, crowding(F, due), rtol=2e-3, atol=2e-3)
    return np.array_equal(rank, due) and bool((distance >= 0).all() and close[untied(F, due)].all())


def layers(rng: Generator, *sizes: int, m: int = 2) -> Array:
    """Ranks of these sizes, with ranges that differ, in no order."""
    fronts = [rng.dirichlet(np.ones(m), n) * rng.choice([50, 100, 300], m) for n in sizes]
    return rng.permutation(np.vstack([P + 400 * r for r, P in enumerate(fronts)]).round(2))


def large_ranks(rng: Generator) -> Cases:
    tables = [layers(rng, 4, 4), layers(rng, 3, 1, 6), layers(rng, 7, 8, m=3)]
    copies = np.repeat(layers(rng, 1, 2), [3, 1, 2], axis=0), np.ones((3, 2))
    return {"large ranks": [(F,) for F in tables], COPIES: [(F,) for F in copies]}


def contests(rng: Generator) -> Cases:
    """Most tables hold parents and children, of which half stay."""
    small = TABLES(lambda rng, F: (F, int(rng.integers(1, len(F) + 1))))
    cut = [layers(rng, 2, 8, 2), layers(rng, 9, 1), layers(rng, 12)]
    return {
        "small tables, some with ties": small.pooled(rng),
        "ranks that fit exactly": [(layers(rng, 3, 2, 5), 5), (layers(rng, 2, 2), 2)],
        "a large rank that is cut": [(F, len(F) // 2) for F in cut],
        "three objectives": [(layers(rng, 1, 17, m=3), 9)],
    }


TABLES = partial(Stock, rows=(2, 12), objectives=(2, 3), without=[NEAR_TIES, SCALES], each=1)


def as_the_task_says(F: Array) -> tuple[Array, Array]:
    """Our answer. In a rank of copies the task skips every objective, where moolab marks two ends."""
    rank, crowding = ours.rank_and_crowding(F)
    for r in np.unique(rank):
        if np.sum(rank == r) > 1 and not np.ptp(F[rank == r], axis=0).any():
            crowding[rank == r] = 0
    return rank, crowding


STANDING = Function(
    "rank_and_crowding",
    as_the_task_says,
    TABLES(more=large_ranks),
    points=2,
    accept=partial(stands_by, room),
    shrink=fewer_rows,
    allowed=FROM_SHEET_10,
    see='lesson 10, "Step 3: crowding distance"',
    hints=[
        "Find all the ranks first. The crowding distance is then computed for one rank at a time, "
        "as if the other rows did not exist.",
        "Make an array of zeros for the distances. For each rank `r`, the mask `rank == r` picks its "
        "rows out of `F`. Compute their distances, and store them through the same mask.",
    ],
    mistakes=[
        Mistake(
            known.RANKS_FROM_ZERO.name,
            known.RANKS_FROM_ZERO.advice,
            undo=lambda got, F: [np.add(got[0], 1), got[1]],
        ),
        Mistake(
            "crowding before rank",
            "Return the ranks first.",
            undo=lambda got, F: got[::-1],
            kind="form",
        ),
        Mistake(
            "the number of dominators as the rank",
            "A rank counts the fronts that lie ahead of a design, not the designs that dominate it.",
            fits=lambda got, F: np.array_equal(got[0], 1 + known.pareto(F[:, None], F).sum(axis=0)),
        ),
        *known.misread_dominance(
            "fits", lambda beats, got, F: np.array_equal(got[0], known.ranks_by(beats, F))
        ),
        *(
            Mistake(name, advice, fits=partial(stands_by, crowding), credit=0.5)
            for name, (advice, crowding) in WRONG_CROWDING.items()
        ),
        ENDS(undo=with_infinite_ends, kind="mistake"),
        Mistake(
            "dividing by a range of 0",
            "A rank may have one member, or only copies. An objective with no range adds nothing.",
            recognise=lambda got, F: known.is_nan(got),
        ),
    ],
)


def keeps_by(
    crowding: Callable[[Array, Array], Array], got: Any, F: Array, n: int, sign: int = 1
) -> bool:
    """Whether no row that is left out is clearly better than one that is kept."""
    kept, rank = np.isin(np.arange(len(F)), got), ml.ranks(F)
    if np.shape(got) != (n,) or np.array(got).dtype == bool or kept.sum() != n:
        return False
    distance, firm = crowding(F, rank), untied(F, rank)
    roomier = (distance[:, None] > distance + 1e-3) & firm[:, None] & firm
    better = (sign * rank[:, None] < sign * rank) | (rank[:, None] == rank) & roomier
    return not better[~kept][:, kept].any()


def keeps_the_roomiest(got: Any, F: Array, n: int) -> bool:
    kept, rank = np.isin(np.arange(len(F)), got), ml.ranks(F)
    distance, firm = room(F, rank), untied(F, rank)
    least_kept = distance[kept & firm].min(initial=INF)
    return kept.sum() == n and bool((distance[~kept & firm] <= least_kept + 1e-3).all())


SURVIVORS = Function(
    "select_survivors",
    ml.nsga2_survivors,
    contests,
    points=2,
    accept=partial(keeps_by, room),
    unordered=True,
    shrink=lambda F, n: (
        (G, keep) for (G,) in fewer_rows(F) for keep in (n - 1, n) if 1 <= keep <= len(G)
    ),
    explain=partial(ml.explain, ml.nsga2_survivors),
    allowed=FROM_SHEET_10,
    see='lesson 10, "Step 4: the survivors"',
    hints=[
        "The order is the tournament's: lower rank first, and then larger crowding distance. "
        "`rank_and_crowding` gives you both.",
        "Sort the row numbers, not the rows. A key that is a pair sorts by its first part, and by "
        "its second where the first ties. A minus sign puts large values first. Keep the first `n`.",
    ],
    mistakes=[
        known.rows_for_indices(),
        known.MASK_FOR_INDICES,
        known.INDICES_FROM_ONE,
        Mistake(
            "keeping the most crowded",
            "A large crowding distance means much room, and those are the designs to keep.",
            fits=partial(keeps_by, lambda F, rank: -room(F, rank)),
            credit=0.25,
        ),
        Mistake(
            "ignoring crowding",
            "The rank that does not fit is cut by crowding, not by position in F.",
            fits=partial(keeps_by, lambda F, rank: -np.arange(len(F))),
            credit=0.25,
        ),
        ENDS(fits=partial(keeps_by, without_ends)),
        Mistake(
            "keeping the worst ranks",
            "Rank 1 is the best. Look at the direction of your sort.",
            fits=partial(keeps_by, lambda F, rank: np.zeros(len(F)), sign=-1),
        ),
        Mistake(
            "crowding before rank",
            "The rank decides first. If you use np.lexsort, it sorts by its last key first.",
            fits=keeps_the_roomiest,
        ),
        *(
            Mistake(name, advice, fits=partial(keeps_by, crowding), credit=0.5)
            for name, (advice, crowding) in WRONG_CROWDING.items()
        ),
    ],
)


# ---- nsga2. Its log tells the story of a run, in which a design is known by its objectives.

Bag = Counter[tuple[float, ...]]
KEEP = "The survivors are row numbers of the joined tables. Pick those rows from both X and F."
STAGES = [TOURNAMENT, CROSSOVER, MUTATE, STANDING, SURVIVORS]


def rows(F: Any) -> Bag:
    return Counter(map(tuple, F))


def designs(X: Any) -> Bag:
    return rows(ours.evaluate(X).tolist()) if len(X) else Counter()


def calls(log: Log, name: str) -> list[tuple[dict[str, Any], Any]]:
    return [(given, result) for called, given, result in log if called == name]


def as_rows(X: Any) -> list[list[float]]:
    """A loop may handle one design at a time, or a whole table."""
    return np.reshape(X, (-1, np.shape(X)[-1])).tolist()


def passed(log: Log, name: str, parameter: str) -> list[list[float]]:
    """All the designs that a function got as this parameter."""
    return [x for given, _ in calls(log, name) for x in as_rows(given[parameter])]


def generations_in(log: Log) -> list[Log]:
    """The log, cut after each survival that follows the making of children."""
    found: list[Log] = [[]]
    for entry in log:
        found[-1].append(entry)
        if entry[0] == "select_survivors" and calls(found[-1], "mutate"):
            found.append([])
    return found[:-1]


def audit(args: tuple[Any, ...], result: Any, log: Log) -> None:
    lower, upper, size, generations = args
    for name in ["evaluate", *(stage.name for stage in STAGES)]:
        if not calls(log, name):
            raise Fault(
                f"never calls {name}", "Call each stage by its name, as in the task's steps."
            )
    evaluated = np.array(passed(log, "evaluate", "X"))
    audit_start(evaluated[:size], lower, upper, size)
    audit_settings(log, lower, upper)
    population = union = designs(evaluated[:size])
    story, earlier = generations_in(log), []
    for number, events in enumerate(story, 1):
        try:
            standings = standings_in([*earlier, *events], population, union)
            children = audit_breeding(events, population, standings)
            union, population = population + children, audit_survival(events, population, children)
        except Fault as fault:
            audit_result(result, size, len(lower))  # a plainer sign, if X and F have parted
            raise Fault(fault.does, f"This was in generation {number}. {fault.evidence}") from None
        earlier = events
    crossed = np.arange(len(story) * size // 2) < len(passed(log, "crossover", "a"))
    if not share_fits(crossed, 0.9, 1):
        raise Fault("crosses too few of the pairs")
    if len(story) != generations:
        evidence = "The first population is not counted as a generation."
        raise Fault(
            f"runs {count(len(story), 'generation')} in place of {generations}", evidence, 0.5
        )
    if designs(audit_result(result, size, len(lower))) != population:
        raise Fault("does not return the survivors of the last generation", credit=0.5)


def audit_result(result: Any, size: int, n_var: int) -> Array:
    try:
        X, F = (np.array(table, dtype=float) for table in result)
    except (TypeError, ValueError):
        X = F = np.empty(0)
    if (X.shape, F.shape) != ((size, n_var), (size, 2)):
        raise Fault(
            "does not return X and F of the whole last population",
            f"Here those are two tables, of {size} by {n_var} and {size} by 2.",
        )
    if not np.allclose(F, ours.evaluate(X)):
        raise Fault(
            "lets X and F get out of step",
            "Row i of F must hold the objectives of row i of X. Join both tables in the same order, "
            "pick the same rows from both, and evaluate the children after their mutation.",
        )
    return X


def audit_start(X: Array, lower: Array, upper: Array, size: int) -> None:
    shares = (X - lower) / (upper - lower)
    inside = (shares >= 0).all() and (shares <= 1).all()
    different = len(np.unique(shares.round(9))) > max(shares.shape)
    if not (len(X) == size and inside and different and share_fits(shares > 0.5, 0.5)):
        raise Fault(
            "does not start from designs spread over the whole box",
            "Draw each variable of each design uniformly between its own lower and upper bound.",
        )


def audit_settings(log: Log, lower: Array, upper: Array) -> None:
    for name, eta in [("crossover", 15), ("mutate", 20)]:
        for given, _ in calls(log, name):
            if not np.allclose([given["lower"], given["upper"]], [lower, upper]):
                raise Fault(f"gives {name} the wrong bounds", "Pass on lower and upper, in order.")
            if not 10 <= given["eta"] <= 30:
                raise Fault(f"gives {name} eta = {given['eta']:.3g}", f"The task sets {eta}.", 0.5)
            rate = given.get("rate")  # None leaves it to the stage
            if rate is not None and not np.isclose(rate * len(lower), 1, rtol=0.05):
                evidence = f"With {len(lower)} variables it should be 1/{len(lower)}."
                raise Fault(f"gives mutate the rate {rate:.3g}", evidence, 0.5)
    states = [given["rng"] for given, _ in calls(log, "tournament") if given["rng"]]
    if len(set(states)) < len(states):
        raise Fault(
            "uses the same random numbers again and again",
            "Pass on the one rng that you are given. Make no new one inside the loop.",
        )


def standings_in(log: Log, population: Bag, union: Bag) -> dict[Any, set[Any]]:
    """The (rank, crowding) pairs of each member: among the survivors, or before the survival."""
    found = defaultdict(set)
    for given, (rank, crowding) in calls(log, "rank_and_crowding"):
        if rows(given["F"]) in (population, union):
            for f, *standing in zip(given["F"], rank, crowding, strict=True):
                found[tuple(f)].add(tuple(standing))
    return {f: found[f] for f in population}


def audit_breeding(events: Log, population: Bag, standings: dict[Any, set[Any]]) -> Bag:
    """The children of one generation, if they descend from the winners of its tournaments."""
    size, winners = population.total(), []
    ranked = [rows(g["F"]) for g, _ in calls(events, "rank_and_crowding") if len(g["F"]) == size]
    if not any(standings.values()):
        raise Fault(
            "does not call rank_and_crowding for the whole present population",
            "The ranks and distances change whenever the population does.",
        )
    for given, won in calls(events, "tournament"):
        entered = list(zip(given["rank"], given["crowding"], strict=True))
        if len(entered) != size or not set(entered) <= set().union(*standings.values()):
            if ranked and population not in ranked:
                raise Fault("does not go on with the designs that select_survivors picked", KEEP)
            raise Fault(
                "gives the tournament ranks and distances that are not the present population's",
                "They change whenever the population does. Pass the ranks first.",
            )
        winners += [entered[i] for i in won]
    first, second = passed(events, "crossover", "a"), passed(events, "crossover", "b")
    children = [child for _, result in calls(events, "mutate") for child in as_rows(result)]
    if len(children) != size:
        evidence = "Each pair has two children, and each child goes through mutate once."
        raise Fault(f"mutates {count(len(children), 'child', 'children')}, not {size}", evidence)
    crossed = designs([child for _, pair in calls(events, "crossover") for child in as_rows(pair)])
    parents, uncrossed = designs(first + second), designs(passed(events, "mutate", "x")) - crossed
    if uncrossed.keys() - population.keys() or uncrossed.total() > max(0, size - parents.total()):
        raise Fault(
            "does not pass the children of crossover on to mutate",
            "crossover returns two new arrays. Mutate each of them once.",
        )
    for f, uses in (parents + uncrossed).items():
        if f not in population:
            raise Fault("breeds from designs that are not among the last survivors", KEEP)
        if uses > sum(winner in standings[f] for winner in winners):
            if first == second:
                raise Fault("crosses each parent with itself", "A pair is two different winners.")
            raise Fault(
                "does not take the winners of the tournaments as the parents",
                f"Hold {size} tournaments. Their winners are row numbers of X, and each is used "
                "once: the first with the second, the third with the fourth, and so on.",
            )
    return designs(children)


def audit_survival(events: Log, population: Bag, children: Bag) -> Bag:
    _, given, kept = events[-1]
    contest, size = rows(given["F"]), population.total()
    unmutated = designs(passed(events, "mutate", "x"))
    if contest == children:
        raise Fault("loses the parents", "The old population competes with the children: elitism.")
    if contest != population + children:
        if contest == population + unmutated:
            raise Fault("does not use what mutate returns", "It returns a changed copy.")
        raise Fault(
            "does not let the whole old population and all the children compete",
            f"select_survivors needs the objectives of these {2 * size} designs. The old population "
            "is every member, not only the winners of the tournaments.",
        )
    if given["n"] != size:
        raise Fault(f"keeps {given['n']} survivors, not {size}")
    return rows(given["F"][i] for i in kept)


def distance_to_front(result: Any) -> float:
    """The IGD of the designs, whatever objectives come with them."""
    front = np.linspace([0, 1], [1, 0], 21)
    return ml.indicators.igd(ours.evaluate(result[0]), front)


NSGA2 = Assembly(
    "nsga2",
    stages=STAGES,
    rehearsals=[(*ours.bounds(6), 12, 4), (*ours.bounds(4), 10, 2)],
    audit=audit,
    race=(*ours.bounds(6), 20, 30),
    distance=distance_to_front,
    hopeless=2.5,
    points=4,
    allowed=FROM_SHEET_10,
    see='lesson 10, "The whole loop"',
    hints=[
        "Only two tables pass from one generation to the next, `X` and `F`, and row i of both is the "
        "same design. `tournament` and `select_survivors` return row numbers: of which table?",
        "`rng.uniform(lower, upper, (pop_size, len(lower)))` draws a population, and `np.vstack` "
        "joins two tables. With `parents = X[winners]`, the pairs are the rows 0 and 1, 2 and 3, ...",
        "In each generation: rank the present `F`; hold the tournaments; for each pair, append both "
        "mutated children to a list; make the list an array and evaluate it; stack `X` on the "
        "children and `F` on their objectives; keep the survivors' rows of both.",
    ],
)


# ---- knapsack


def packed(
    x: Array,
    weights: Array,
    values: Array,
    capacity: float,
    *,
    spare: float = 0,
    stop: bool = False,
) -> Array:
    """The objectives. A mistake may leave room to `spare`, or `stop` at an item that is too heavy."""
    total, left = np.zeros(values.shape[1]), capacity - spare
    for item in np.argsort(-x):
        if weights[item] <= left:
            total, left = total + values[item], left - weights[item]
        elif stop:
            break
    return -total


def packings(rng: Generator) -> Cases:
    def case(n: int, share: float) -> tuple[Any, ...]:
        x, weights = (1 + rng.permutation(n)) / 20, rng.integers(1, 10, n).astype(float)
        values = rng.integers(1, 10, (n, 2)).astype(float)
        return x, weights, values, float(np.ceil(share * weights.sum()))

    exact = [case(n, 0) for n in (3, 6)]
    return {
        "some items fit": [case(n, 0.5) for n in (3, 4, 5, 8, 12, 16)],
        "an exact fit": [(x, w, v, float(w[np.argsort(-x)[:2]].sum())) for x, w, v, _ in exact],
        "all or none fit": [case(3, 1.5), case(2, 0)],
    }


KNAPSACK = Function(
    "knapsack",
    packed,
    packings,
    points=2,
    see='lesson 09, "Varying bits"',
    hints=[
        "`np.argsort` gives the items from the smallest key to the largest. You need the other "
        "direction. What must you remember as you go from item to item?",
        "Keep the weight so far and the two values so far. Go through the items in order. If the "
        "weight with the item is at most the capacity, add the item to all three. Do not stop at an "
        "item that is too heavy. Return the two values with minus signs.",
    ],
    mistakes=[
        Mistake(
            "values not negated",
            "Your nsga2 minimizes, so it would look for the poorest load.",
            undo=lambda got, *_: np.negative(got),
            kind="mistake",
            credit=0.5,
        ),
        Mistake(
            "the smallest key first",
            "The item with the largest key is tried first.",
            imitate=lambda x, *others: packed(-x, *others),
            credit=0.5,
        ),
        Mistake(
            "stopping at the first item that is too heavy",
            "A later, lighter item may still fit.",
            imitate=partial(packed, stop=True),
            credit=0.5,
        ),
        Mistake(
            "an exact fit refused",
            "The load may equal the capacity.",
            imitate=partial(packed, spare=0.5),
            credit=0.75,
        ),
    ],
)

WHAT_MATTERS = Written(
    "what_matters",
    see='lesson 09, "Exploration against exploitation"',
    hints=[
        "For each of the two stages, ask where a value can come from that no member has at present.",
        "Compare both runs with the whole algorithm, on several seeds. SBX takes steps in proportion "
        "to the distance between the parents: what happens when they become alike? And with only "
        "mutation, how would good values in two different designs ever meet?",
    ],
    good_answer=[
        "It compares both runs with the whole algorithm, on more than one seed.",
        "Without mutation, progress is quick at first and then stalls. SBX's steps shrink as the "
        "members become alike, and a value on which they all agree can never change.",
        "Without crossover, progress is slow but does not stop. Good values found in different "
        "designs are never combined, so one line of descent must find them all.",
        "The result holds for this problem and budget. ZDT1's variables can be improved one at a "
        "time, which suits crossover with exchange.",
    ],
)

TASKS = [*STAGES, NSGA2, KNAPSACK, WHAT_MATTERS]
