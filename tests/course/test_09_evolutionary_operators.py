"""The sheet names each mistake, and accepts right answers however they are written."""

import numpy as np
import pytest
from support.marking import assert_full_marks, assert_verdict, mark, verdicts

SHEET = "09_evolutionary_operators"


def wheel(length=lambda f, n: n, first=lambda u: u, passed=lambda end, at: end <= at, then=list):
    def spin(fitness, n, u):
        slices = [length(fitness, n) * f / sum(fitness) for f in fitness]
        picks, i, end = [], 0, slices[0]
        for k in range(n):
            while passed(end, first(u) + k) and i < len(slices) - 1:
                i += 1
                end += slices[i]
            picks.append(i)
        return then(picks)

    return spin


def spin_on_a_unit_wheel(fitness, n, u):
    ends = np.cumsum(fitness / fitness.sum())
    return [int(np.argmax((u + k) / n < ends)) for k in reversed(range(n))]


def spin_counts(fitness, n, u):
    return np.bincount(wheel()(fitness, n, u), minlength=len(fitness))


def mutation(scale=lambda d, x, lo, up: d * (up - lo), plus=1, clip=True):
    def mutate(x, lower, upper, rho, eta):
        child = []
        for v, lo, up, r in zip(x, lower, upper, rho, strict=True):
            p = 1 / (eta + plus)
            v += scale((2 * r) ** p - 1 if r < 0.5 else 1 - (2 - 2 * r) ** p, v, lo, up)
            child.append(min(max(v, lo), up) if clip else v)
        return child

    return mutate


def mutate_in_place(x, *others):
    x[:] = mutation()(x, *others)
    return x


def sbx(upper=lambda r, p: (2 - 2 * r) ** -p, plus=1):
    def cross(a, b, rho, eta):
        p = 1 / (eta + plus)
        beta = np.array([(2 * r) ** p if r < 0.5 else upper(r, p) for r in rho])
        return [0.5 * (a + b + beta * (a - b)), 0.5 * (a + b - beta * (a - b))]

    return cross


BY_HAND = {
    "tournament": [3 / 4, 7 / 4, 1 / 4, 5 / 4],
    "ranked": (0.8, 1.6, 0.4, 1.2),
    "plus": ["B", "D", "E", "G"],
    "comma": "e, g, h, i",
}
CLAIMS = {"a": (False, 4), "b": (True, 6), "c": (False, 1), "d": (True, 5)}
STEEP, FLAT = [100, 3, 2, 1], [4, 3, 2, 1]

RIGHT = [
    ("by_hand", BY_HAND),
    ("same_order", {"harsh": STEEP, "mild": FLAT}),
    ("same_order", {"harsh": np.array([0.44, 0.3, 0.2, 0.06]), "mild": (43, 30, 20, 7)}),
    ("claims", CLAIMS),
]

WRONG_PARTS = [
    ("tournament", [3 / 16, 7 / 16, 1 / 16, 5 / 16], "chances in place of expected picks"),
    ("tournament", [1.25, 0.25, 1.75, 0.75], "smaller fitness preferred"),
    ("tournament", [0.67, 2, 0, 1.33], "drawing without replacement"),
    ("tournament", [0.86, 1.57, 0.29, 1.29], "tournaments in proportion to fitness"),
    ("tournament", [0.19, 0.44, 0.06, 0.31], "chances in place of expected picks"),
    ("tournament", [1.75, 1.25, 0.75, 0.25], "left in sorted order"),
    ("ranked", [0.2, 0.4, 0.1, 0.3], "chances in place of expected picks"),
    ("ranked", [1.2, 0.4, 1.6, 0.8], "smaller fitness preferred"),
    ("ranked", [1.6, 1.2, 0.8, 0.4], "left in sorted order"),
    ("plus", "EGHI", "plus and comma exchanged"),
    ("plus", "FCIH", "smaller fitness preferred"),
    ("comma", "BDEG", "plus and comma exchanged"),
    ("comma", "FIHE", "smaller fitness preferred"),
]

WRONG = [
    *(("by_hand", BY_HAND | {part: value}, name) for part, value, name in WRONG_PARTS),
    ("same_order", {"harsh": FLAT, "mild": STEEP}, "harsh and mild exchanged"),
    ("same_order", {"harsh": [40, 30, 20, 10], "mild": FLAT}, "scaling the fitness"),
    ("claims", CLAIMS | {"a": (True, 3)}, "a larger index as a larger step"),
    ("claims", CLAIMS | {"b": (False, 7)}, "crossover as a source of new values"),
    ("claims", CLAIMS | {"c": (True, 2)}, "elitism as a guarantee"),
    ("claims", CLAIMS | {"d": (False, 2)}, "comma survival always selecting"),
]


@pytest.mark.parametrize(("task", "answer"), RIGHT)
def test_a_right_answer_earns_full_marks(task, answer):
    assert_full_marks(SHEET, task, answer)


@pytest.mark.parametrize(("task", "answer", "mistake"), WRONG)
def test_a_mistake_is_named(task, answer, mistake):
    assert_verdict(SHEET, task, answer, [mistake])


def test_the_printed_equation_is_not_an_attempt():
    assert mark(SHEET, "cross", sbx(lambda r, p: (1 - r) ** -p)).verdict == "not attempted"


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("spin", lambda fitness, n, u: [0] * n),
        ("mutate", lambda x, *_: x),
        ("cross", lambda a, b, *_: (a, b)),
        ("same_order", {"harsh": [7, 4, 3, 2], "mild": FLAT}),  # 1.75 picks: only a tie
        ("same_order", {"harsh": STEEP, "mild": [50, 3, 2, 1]}),
        ("same_order", {"harsh": STEEP, "mild": FLAT[::-1]}),
        ("same_order", [STEEP, FLAT]),
    ],
)
def test_an_empty_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0


def by_counting(fitness, n, u):
    passed = np.ceil(n * np.cumsum(fitness) / (fitness.sum() + 1e-6) - u)
    return np.repeat(range(len(fitness)), np.diff(passed, prepend=0).astype(int))


def unscaled(fitness, n, u):
    return [np.flatnonzero(np.cumsum(fitness) > u + k)[0] for k in range(n)]


test_spin = verdicts(
    SHEET,
    "spin",
    (wheel(), None),
    (spin_on_a_unit_wheel, None),
    (by_counting, None),
    (unscaled, ["slices not scaled"]),
    (lambda f, n, u: wheel()(f[f > 0], n, u), []),
    (lambda f, n, u: [list(f).index(f[i]) for i in wheel()(f, n, u)], []),
    (lambda f, n, u: wheel()(np.ceil(f), n, u), []),
    (wheel(then=set), []),
    (spin_counts, ["counts in place of indices"]),
    (wheel(then=lambda picks: [i + 1 for i in picks]), ["members numbered from 1"]),
    (wheel(passed=lambda end, at: end < at), ["an edge given to the earlier slice"]),
    (wheel(length=lambda f, n: sum(f)), ["slices not scaled"]),
    (wheel(length=lambda f, n: len(f)), ["a wheel as long as the population"]),
    (wheel(first=lambda u: 0), ["the spin ignored"]),
)


def by_symmetry(x, lower, upper, rho, eta):
    size = 1 - (1 - abs(2 * rho - 1)) ** (1 / (eta + 1))
    return np.median([lower, x + np.sign(rho - 0.5) * size * (upper - lower), upper], axis=0)


def in_the_unit_box(x, lower, upper, rho, eta):
    share = mutation()((x - lower) / (upper - lower), 0 * x, 0 * x + 1, rho, eta)
    return (lower + share * (upper - lower)).round(4)


test_mutate = verdicts(
    SHEET,
    "mutate",
    (mutation(), None),
    (by_symmetry, None),
    (in_the_unit_box, None),
    (lambda x, lo, up, rho, eta: by_symmetry(x, lo, up, rho, int(eta)), []),
    (lambda x, lo, up, rho, eta: by_symmetry(x, lo, up, rho[0], eta), []),
    (lambda *args: by_symmetry(*args).clip(0), []),
    (mutation(lambda d, x, lo, up: d * up), []),
    (
        mutation(lambda d, x, lo, up: d * (x - lo if d < 0 else up - x)),
        ["steps scaled by the distance to the bound"],
    ),
    (mutation(lambda d, *_: d), ["steps not scaled"]),
    (mutation(lambda d, x, lo, up: abs(d) * (up - lo)), ["steps in one direction only"]),
    (mutation(plus=0), ["the exponent 1/η"]),
    (mutation(clip=False), ["children outside the bounds"]),
    (mutate_in_place, ["changing the caller's array"]),
)


def by_reciprocals(a, b, rho, eta, gap=np.positive):
    beta = (2 * np.minimum(rho, 1 - rho)) ** (np.sign(0.5 - rho) / (eta + 1))
    return (a + b) / 2 + np.outer([-1, 1], beta * gap(b - a) / 2)


test_cross = verdicts(
    SHEET,
    "cross",
    (sbx(), None),
    (by_reciprocals, None),
    (sbx(lambda r, p: (1 / (2 * (1 - r) + 1e-6)) ** p), None),
    (lambda *args: by_reciprocals(*args).round(4)[::-1], None),
    (lambda *args: by_reciprocals(*args, gap=abs), ["values exchanged between the children"]),
    (lambda a, b, rho, eta: by_reciprocals(a, b, rho, int(eta)), []),
    (lambda *args: by_reciprocals(*args).clip(0), []),
    (lambda a, b, rho, eta: by_reciprocals(a, b, rho * (rho != 0.5), eta), []),
    (sbx(lambda r, p: min((2 - 2 * r) ** -p, 5)), []),
    (sbx(lambda r, p: (1 / 2 * (1 - r)) ** p), ["children always between their parents"]),
    (sbx(lambda r, p: (2 / (1 - r)) ** p), ["the 2 in the wrong place"]),
    (sbx(lambda r, p: (1 / (1 - r)) ** p / 2), ["the 2 in the wrong place"]),
    (sbx(lambda r, p: (2 * (1 - r)) ** p), ["children always between their parents"]),
    (sbx(lambda r, p: (2 * r) ** p), ["one branch for every ρ"]),
    (sbx(plus=0), ["the exponent 1/η"]),
)
