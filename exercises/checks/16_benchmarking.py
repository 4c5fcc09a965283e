"""The tasks of the sheet 16_benchmarking."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step
from moolab.grading.showing import show
from moolab.grading.stock import COPIES, NEGATIVE, SCALES, TIES, WHOLE, Cases, Stock
from moolab.trace.words import count

Array = NDArray[Any]

LARGER_WINS = (
    "larger scores preferred",
    "On this sheet a score is a distance such as IGD+, so the smaller one wins.",
)


# effect_size


def effect_size(a: Any, b: Any, tie: float = 0.5) -> float:
    return float(np.mean(np.less.outer(a, b) + tie * np.equal.outer(a, b)))


def two_samples(rng: Generator, F: Array) -> tuple[Array, Array]:
    cut = rng.choice([len(F) // 2, rng.integers(1, len(F))])
    return F[:cut, 0], F[cut:, 0]


def tied_scores(rng: Generator) -> Cases:
    a, b = rng.integers(1, 4, (2, 5)).astype(float)
    return {TIES: [(a, b), (a, a.copy()), (a[:1], a[:1].repeat(3))]}


def pairing(a: Array, b: Array) -> Iterator[Step]:
    wins, ties = np.less.outer(a, b).sum(), np.equal.outer(a, b).sum()
    yield f"Each score of a meets each score of b, which makes {count(a.size * b.size, 'pairing')}."
    yield f"a has the smaller score in {wins}, and ties in {ties}. A tie counts half."


def fewer_scores(a: Array, b: Array) -> Iterator[tuple[Array, Array]]:
    yield from fewer_rows(a, b, least=1)
    yield from ((a, shorter) for shorter, _ in fewer_rows(b, a, least=1))


def seed_by_seed(a: Array, b: Array) -> float:
    return float(np.mean([effect_size([x], [y]) for x, y in zip(a, b, strict=False)]))


def is_paired(got: Any, a: Array, b: Array) -> bool:
    """Whether runs were paired in order. numpy pairs a single run with each of the others."""
    single = [effect_size(a, b)] * (1 in (len(a), len(b)))
    return bool(np.isclose(got, [seed_by_seed(a, b), *single], atol=1e-3).any())


def not_alike(got: Any) -> bool:
    """Whether the function raised as code does that goes through two arrays in step."""
    return any(known.raised(text)(got) for text in ("broadcast", "IndexError", "zip()"))


EFFECT_SIZE = Function(
    "effect_size",
    effect_size,
    Stock(two_samples, rows=(2, 20), objectives=(1, 1), each=4, more=tied_scores),
    points=3,
    see='lesson 16, "The effect size"',
    hints=[
        "Work out the example by hand. How many pairings are there, and what does the pairing of "
        "3 with 3 count?",
        "Go through every score of `a`, and for each through every score of `b`. Add up what each "
        "pairing is worth to `a`, and divide by the number of pairings.",
    ],
    shrink=fewer_scores,
    working=pairing,
    mistakes=[
        Mistake(*LARGER_WINS, imitate=lambda a, b: effect_size(b, a), credit=0.5),
        Mistake(*LARGER_WINS, imitate=lambda a, b: effect_size(b, a, tie=0)),
        Mistake(
            "a count in place of a share",
            "That is U. How many pairings were there in all?",
            undo=lambda got, a, b: got / (len(a) * len(b)),
            kind="mistake",
        ),
        Mistake(
            "ties as losses",
            "A method compared with a copy of itself should get 0.5.",
            imitate=lambda a, b: effect_size(a, b, tie=0),
        ),
        Mistake(
            "ties as wins",
            "A method compared with a copy of itself should get 0.5.",
            imitate=lambda a, b: effect_size(a, b, tie=1),
        ),
        Mistake(
            "runs paired by seed",
            "Seed 3 of one method has no bond with seed 3 of another. Every run meets every run.",
            fits=is_paired,
        ),
        Mistake(
            "arrays of the same length assumed",
            "The two methods may have different numbers of runs.",
            recognise=lambda got, a, b: len(a) != len(b) and not_alike(got),
        ),
    ],
)


# holm


def holm(
    p: Array,
    rise: Callable[[Array], Array] = np.maximum.accumulate,
    cap: float = 1.0,
    offset: int = 0,
) -> Array:
    """The right answer, unless a part is replaced."""
    order = np.argsort(p)
    scaled = p[order] * (len(p) - offset - np.arange(len(p)))
    return np.minimum(rise(scaled), cap)[np.argsort(order)]


def risen_by(rise: Callable[[Array], Array], got: Any, p: Array) -> bool:
    """Whether `got` is Holm's with this `rise`, in whatever order equal p-values were taken."""
    ours, theirs = (q[np.lexsort([q, p])] for q in (holm(p, rise), np.reshape(got, len(p))))
    return np.allclose(ours, theirs, atol=1e-4)


def p_values(rng: Generator, F: Array) -> tuple[Array]:
    """The table's column, scaled down to 1, to 0.1 or to 0.01."""
    return ((F[:, 0] / 10 ** (np.ceil(np.log10(max(F.max(), 1))) + rng.integers(3))).round(12),)


def extremes(rng: Generator) -> Cases:
    close = rng.integers(30, 90) + np.arange(5)
    return {
        SCALES: [(rng.permutation([0, 1e-12, 1e-3, 0.02, 0.6, 1]),)],
        "p-values close together": [(rng.permutation(close[:n]) / 1000,) for n in (2, 3, 5)],
    }


def adjusting(p: Array) -> Iterator[Step]:
    adjusted = holm(p)
    for factor, i in zip(range(len(p), 0, -1), np.argsort(p), strict=True):
        product = p[i] * factor
        step = f"The smallest one left is at position {i}: {p[i]:g} times {factor} is {product:g}"
        if adjusted[i] != product:
            step += f", {'capped at' if adjusted[i] < product else 'raised to'} {adjusted[i]:g}"
        yield f"{step}.", [i]


OVERTAKING = partial(
    Mistake,
    "a weaker result overtaking a stronger one",
    "A test with a larger p-value must never end up with a smaller adjusted one.",
    credit=0.5,
)
HOLM = Function(
    "holm",
    holm,
    Stock(
        p_values,
        objectives=(1, 1),
        without=(WHOLE, NEGATIVE, SCALES),
        near=1 / 16,
        each=4,
        more=extremes,
    ),
    points=3,
    see='lesson 16, "Many tests at once"',
    hints=[
        "Try the function on `[0.04, 0.01]` and on `[0.03, 0.04]`. Work out both by hand too.",
        "Compare the code with the lesson's four steps. Which parts of them have no line here?",
        "After the multiplication, no value may be below an earlier one in the sorted order. At "
        "the end, each value must go back to the position that its p-value came from.",
    ],
    starter=lambda p: holm(np.sort(p), rise=np.positive),
    shrink=fewer_rows,
    working=adjusting,
    mistakes=[
        Mistake(
            "left in sorted order",
            "The caller must be able to tell which test each adjusted value belongs to.",
            undo=lambda got, p: np.asarray(got)[np.argsort(np.argsort(p))],
            kind="mistake",
            credit=0.5,
        ),
        OVERTAKING(fits=partial(risen_by, np.positive)),
        OVERTAKING(fits=partial(risen_by, lambda q: np.maximum(q, [0, *q[:-1]]))),
        Mistake(
            "lowered in place of raised",
            "A value that has fallen below an earlier one is raised. The earlier one stays.",
            imitate=partial(holm, rise=lambda q: np.minimum.accumulate(q[::-1])[::-1]),
            credit=0.5,
        ),
        Mistake(
            "raised in the caller's order",
            "The values must rise in the order of the p-values, not in that of the array.",
            imitate=lambda p: np.maximum.accumulate(holm(p, rise=np.positive)),
            credit=0.5,
        ),
        Mistake(
            "the sorting applied twice",
            "Indexing by the order sorts. It takes the inverse of that to put things back.",
            imitate=lambda p: holm(np.sort(p))[np.argsort(p)],
            credit=0.5,
        ),
        Mistake(
            "Bonferroni's correction",
            "That is safe but blunter. Holm's factor shrinks as the tests are dealt with.",
            imitate=lambda p: np.minimum(p * len(p), 1),
        ),
        Mistake(
            "a probability above 1",
            "An adjusted p-value is still read as a probability.",
            imitate=partial(holm, cap=np.inf),
            credit=0.75,
        ),
        *(
            Mistake(
                "factors off by one",
                "Which factor does the smallest of m values get, and which the largest?",
                imitate=partial(holm, offset=offset),
            )
            for offset in (1, -1)
        ),
    ],
)


# mean_ranks


def ranks(table: Array, for_ties: Callable[[Array], Any] = lambda others: others / 2) -> Array:
    """The ranks within each row. `for_ties` is what a method gets for the others that it ties with."""
    own, other = table[:, :, None], table[:, None, :]
    return 1.0 + (other < own).sum(axis=2) + for_ties((other == own).sum(axis=2) - 1)


def ranked_by(name: str, advice: str, *ways: Callable[[Array], Any]) -> list[Mistake]:
    """A mistake for each of these ways to rank the rows of a table."""
    return [Mistake(name, advice, imitate=lambda t, way=way: np.mean(way(t), 0)) for way in ways]


def repeated_problem(rng: Generator) -> Cases:
    scores = rng.permutation(9)[:3] / 10
    return {COPIES: [(np.array([scores, scores[::-1], scores]),)]}


def smaller_tables(table: Array) -> Iterator[tuple[Array]]:
    yield from fewer_rows(table, least=1)
    yield from ((columns.T,) for (columns,) in fewer_rows(table.T))


def ranking(table: Array) -> Iterator[Step]:
    for i, row in enumerate(ranks(table)):
        yield f"On problem {i}, the methods have the ranks {show(row.tolist())}."
    yield "Each method's ranks are averaged over the problems."


SAME_TOTAL = "On each problem the ranks must add up to the same total, with or without ties."
MEAN_RANKS = Function(
    "mean_ranks",
    lambda table: ranks(table).mean(axis=0),
    Stock(
        lambda rng, F: (F.T.copy(),),
        rows=(1, 8),
        objectives=(1, 5),
        column="problem",
        more=repeated_problem,
    ),
    points=3,
    see='lesson 16, "Ranks over several problems"',
    hints=[
        "Start with one row. In `[50, 50, 10]`, which ranks do the two 50s take up together?",
        "For each score, count the scores in its row that are better, and those that are equal to "
        "it. These two counts tell you the first and the last rank that the tied scores take up.",
        "Build a table of ranks with the shape of `table`, one row at a time. Then average each "
        "column.",
    ],
    shrink=smaller_tables,
    working=ranking,
    mistakes=[
        Mistake(*LARGER_WINS, imitate=lambda table: ranks(-table).mean(axis=0), credit=0.5),
        Mistake(
            "ranks starting at 0",
            "The best method on a problem has rank 1.",
            undo=known.RANKS_FROM_ZERO.undo,
        ),
        Mistake(
            "a sum in place of a mean",
            "Divide by the number of problems.",
            undo=lambda got, table: np.divide(got, len(table)),
            kind="mistake",
        ),
        *ranked_by(
            "ranking the means",
            "The problem with the largest numbers then decides alone. Rank first, average after.",
            lambda table: ranks(table.mean(axis=0, keepdims=True)),
        ),
        *ranked_by(
            "ties broken by position",
            "The order in which methods are listed must not matter. Equal scores share their ranks.",
            lambda table: table.argsort(kind="stable").argsort() + 1,
            lambda table: table.argsort().argsort() + 1,
        ),
        *ranked_by(
            "ties given the better rank",
            SAME_TOTAL,
            partial(ranks, for_ties=np.zeros_like),
            lambda table: [np.unique(row, return_inverse=True)[1] + 1 for row in table],
        ),
        *ranked_by("ties given the worse rank", SAME_TOTAL, partial(ranks, for_ties=np.positive)),
        *ranked_by(
            "only ties of two",
            "Three or more methods can tie. They share the mean of all the ranks that they take up.",
            partial(ranks, for_ties=lambda others: (others > 0) / 2),
        ),
        *ranked_by(
            "the order in place of the ranks",
            "argsort says which method is in each place, not which place each method is in.",
            lambda table: table.argsort(kind="stable") + 1,
            lambda table: table.argsort() + 1,
        ),
        *ranked_by(
            "problems ranked, not methods",
            "A row is one problem. The methods compete within it.",
            lambda table: ranks(table.T),
            lambda table: ranks(table.T).T,
        ),
    ],
)


# by_hand

P, Q = np.array([11, 14, 19]), np.array([16, 22, 25])


def p_value(a: Array, b: Array) -> float:
    """The share of all ways to deal out the scores that are at least as lopsided as this one."""
    scores = np.append(a, b)
    deals = map(list, itertools.combinations(range(len(scores)), len(a)))
    effects = np.array([effect_size(scores[deal], np.delete(scores, deal)) for deal in deals])
    return float(np.mean(np.abs(effects - 0.5) >= abs(effect_size(a, b) - 0.5) - 1e-9))


def runs_needed(tests: int = 6) -> int:
    """The fewest runs a side with which a clean sweep survives Holm's correction at 5 %."""
    return next(n for n in itertools.count(1) if tests * 2 / math.comb(2 * n, n) <= 0.05)


ONE_SIDED = (
    "a one-sided test",
    "Before the runs you did not know who would win. A result as lopsided the other way counts too.",
)

BY_HAND = Value(
    "by_hand",
    {"a12": effect_size(P, Q), "p": p_value(P, Q), "runs": runs_needed()},
    points=3,
    see='lesson 16, "Four runs each, by hand"',
    hints=[
        "Make a table of all nine pairings, with P's runs as rows and Q's as columns. Who wins "
        "each?",
        "For `p`, number the six scores from best to worst. Which choices of three give P at "
        "least as many wins as it has now? Each has a mirror image, in which Q wins as often.",
        "For `runs`, take the strongest possible result, in which one method wins every pairing. "
        "Write down its p-value, apply Holm's factor for the smallest of six, and try n = 3, 4, "
        "and so on.",
    ],
    tolerance=0.006,
    mistakes={
        "a12": [
            Mistake(*LARGER_WINS, imitate=lambda: effect_size(Q, P)),
            Mistake(
                "runs paired by seed",
                "Every run of P meets every run of Q, not only the one in its column.",
                imitate=lambda: seed_by_seed(P, Q),
            ),
        ],
        "p": [
            Mistake(*ONE_SIDED, imitate=lambda: p_value(P, Q) / 2),
            Mistake(
                "p as the share of pairings lost",
                "A p-value counts ways to deal out the six scores, not pairings.",
                imitate=lambda: effect_size(Q, P),
            ),
        ],
        "runs": [
            Mistake(
                "no correction for several tests",
                "That would do for one test. What does Holm do to the smallest of six p-values?",
                imitate=lambda: runs_needed(tests=1),
            )
        ],
    },
)


# misleading_median


def misleading_median(answer: Any) -> str | tuple[str, str] | None:
    pair = (answer["a"], answer["b"]) if isinstance(answer, dict) else answer
    a, b = (np.array(scores, dtype=float) for scores in pair)
    if a.ndim != 1 or b.ndim != 1 or not np.isfinite(np.append(a, b)).all():
        raise ValueError
    if min(len(a), len(b)) < 3:
        return "Each method needs at least three scores."
    lead, share = np.median(b) - np.median(a), effect_size(a, b)
    rounding = 1e-14 * abs(np.median(a))
    median_leads = lead > rounding
    if median_leads and share < 0.5:
        return None
    if lead < -rounding and share > 0.5:
        return LARGER_WINS
    if share < 0.5 and a.mean() < b.mean():
        return ("the mean in place of the median", "One outlier moves a mean, but not a median.")
    if not median_leads:
        return f"The median of a is {np.median(a):g}, which is not below b's {np.median(b):g}."
    return f"a has the better median, but its A12 is {share:.2f}, which is not below 0.5."


MISLEADING_MEDIAN = Example(
    "misleading_median",
    misleading_median,
    "two lists of numbers, (a, b)",
    points=2,
    see='lesson 16, "The effect size"',
    hints=[
        "With three scores, the median depends only on the middle one. The other two can move "
        "without changing it.",
        "Put the middle score of `a` just below that of `b`. Then make the best and the worst run "
        "of `a` as bad as you can without changing either median, and count the pairings.",
    ],
)


CLAIMS = Claims(
    "claims",
    {
        "a": Claim(
            False,
            3,
            "generations as a budget",
            "Work out what 100 generations cost each of the two.",
        ),
        "b": Claim(
            False,
            6,
            "no evidence as evidence of no difference",
            "With three runs a side, what is the smallest p-value that there can be?",
        ),
        "c": Claim(
            True,
            1,
            "a winner at every budget",
            "Move the budget in the lesson's explorer.",
        ),
        "d": Claim(
            False,
            5,
            "dropping failed runs",
            "Imagine a method that gives up whenever a run is going badly.",
        ),
        "e": Claim(
            True,
            2,
            "gradients as free",
            "Compare the two columns of evaluations in the lesson's last table.",
        ),
    },
    points=2,
    see='lesson 16, "What to remember"',
    hints=[
        "For each claim, look for an experiment in the lesson that tests it. Some of the reasons "
        "are true, but settle no claim.",
        "For a and e, count the evaluations. For b, ask what a p-value measures. For c, use the "
        "explorer. For d, ask which runs are likely to crash.",
    ],
)

TASKS = [BY_HAND, EFFECT_SIZE, HOLM, MEAN_RANKS, MISLEADING_MEDIAN, CLAIMS]
