"""The sheet on constraints and choices names mistakes as students make them, and accepts any right way."""

import numpy as np
import pytest
from support.marking import assert_full_marks, assert_verdict, mark, sheet_named, verdicts

import moolab as ml
from moolab.grading.patterns import of_values

SHEET = "19_constraints_and_choices"
HAND = {
    "violation": [0, 0, 0, 0.1, 0.7, 0.5],
    "ranks": [1, 1, 2, 3, 5, 4],
    "penalized_ranks": [1, 2, 3, 1, 4, 3],
}
CLAIMS = {"a": (False, 4), "b": (False, 7), "c": (True, 1), "d": (False, 6)}

test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    (HAND | {"violation": [0, 0, 0, 0, 0.7, 0.3]}, ["spare room cancelling a violation"]),
    (
        HAND | {"violation": [-0.5, -0.4, -0.6, -0.5, 0.7, 0.3]},
        ["spare room cancelling a violation"],
    ),
    (HAND | {"violation": [0, 0, 0, 0.1, 0.4, 0.5]}, ["only the worst constraint"]),
    (HAND | {"ranks": [2, 3, 4, 2, 1, 1]}, ["the constraints ignored"]),
    (HAND | {"ranks": [1, 1, 2, 3, 3, 3]}, ["one rank for all infeasible designs"]),
    (HAND | {"penalized_ranks": HAND["ranks"]}, ["feasible designs still put first"]),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 2)}, ["units taken as harmless"]),
    (CLAIMS | {"b": (True, 5)}, ["the population taken for the result"]),
    (CLAIMS | {"c": (False, 3)}, ["an inversion taken as a large change"]),
    (CLAIMS | {"d": (True, 8)}, ["a list taken for a tour"]),
)


def knapsack(value, weight, capacity):
    return {"value": value, "weight": weight, "capacity": capacity}


@pytest.mark.parametrize(
    "answer", [knapsack([0.5, 0.02], [1, 0.01], 1), knapsack([3, 2, 60], [1, 1, 50], 50)]
)
def test_any_bad_case_for_the_repair_passes(answer):
    assert_full_marks(SHEET, "greedy_loses", answer)


@pytest.mark.parametrize(
    "answer",
    [
        knapsack([12, 4, 15, 3], [6, 4, 5, 2], 10),
        knapsack([2, 20], [1, 20], 20),  # exactly a tenth
        knapsack([1, 13], [0.02, 0.28], 0.3),  # both fit, though 0.02 + 0.28 > 0.3 in floats
        knapsack([1, 100], [1, 100], 100),
        knapsack([1000, 1], [11, 1], 10),
        knapsack([-2, 100], [-1, 100], 98),
        knapsack([], [], 1),
        knapsack([2, 100], [1], 100),
        {"value": [2, 100]},
        [2, 100],
    ],
)
def test_other_knapsacks_earn_nothing(answer):
    assert mark(SHEET, "greedy_loses", answer).verdict == "not right yet"


def test_a_knapsack_that_holds_everything_is_named():
    assert_verdict(SHEET, "greedy_loses", knapsack([1, 5], [1, 2], 3), ["nothing to repair"])


def adding(miss, broken=lambda g: sum(v for v in g if v > 0)):
    return lambda g, h, tol: broken(g) + sum(miss(v, tol) for v in h)


def miss(v, tol):
    return 0 if -tol <= v <= tol else abs(v)


def as_two_inequalities(g, h, tol):
    both = np.concatenate([h, -h])
    return g[g > 0].sum() + both[both > tol].sum()


test_violation = verdicts(
    SHEET,
    "violation",
    (adding(miss), None),
    (as_two_inequalities, None),
    (lambda g, h, tol: np.sum(g.clip(0)) + np.sum(np.where(h**2 > tol**2, abs(h), 0)), None),
    (adding(lambda v, tol: v * (abs(v) > tol)), ["a negative h subtracted"]),
    (adding(lambda v, tol: abs(v)), ["the tolerance ignored"]),
    (adding(lambda v, tol: max(abs(v) - tol, 0)), ["the tolerance subtracted"]),
    (adding(lambda v, tol: abs(v) * (abs(v) >= tol)), ["the tolerance itself counted as a miss"]),
    (adding(miss, lambda g: max(sum(g), 0)), ["spare room cancelling a violation"]),
    (
        lambda g, h, tol: g[g > 0].sum() + abs(sum(v for v in h if abs(v) > tol)),
        ["two missed equalities cancelling"],
    ),
    (lambda g, h, tol: g[g > tol].sum() + abs(h)[abs(h) > tol].sum(), []),
)


def test_the_violation_is_the_packages():
    g, h = np.array([0.5, -2]), np.array([-0.25, 0.125, 3])
    problem = ml.Problem(lambda x: [0, 0], [(0, 1)], lambda x: g, lambda x: h, tolerance=0.125)
    reference = sheet_named(SHEET).task("violation").reference
    assert reference(g, h, 0.125) == problem.violation([0]) == 3.75


def repairing(merit=lambda v, w: v / w, heavy=np.greater, most=99):
    def repair_pack(x, value, weight, capacity):
        packed = [i for i in range(len(x)) if x[i]]
        for _ in range(most):
            if packed and heavy(sum(weight[packed]), capacity):
                packed.remove(min(packed, key=lambda i: merit(value[i], weight[i])))
        return [int(i in packed) for i in range(len(x))]

    return repair_pack


def by_running_total(x, value, weight, capacity):
    order = np.argsort(weight / value)
    pack = x.astype(float)
    pack[order[np.cumsum((x * weight)[order]) > capacity]] = 0
    return pack


def by_recursion(x, value, weight, capacity):
    if np.dot(x, weight) <= capacity:
        return x == 1
    worst = np.argmin(np.where(x, value / weight, np.inf))
    return by_recursion(x * (np.arange(len(x)) != worst), value, weight, capacity)


def subtracting_unpacked_items(x, value, weight, capacity):
    x, load = x.copy(), x @ weight
    for i in np.argsort(value / weight):
        if load > capacity:
            x[i], load = 0, load - weight[i]
    return x


def best_first(x, value, weight, capacity):
    chosen = []
    for i in sorted(np.flatnonzero(x), key=lambda i: weight[i] / value[i]):
        if weight[[*chosen, i]].sum() <= capacity:
            chosen.append(i)
    return [int(i in chosen) for i in range(len(x))]


def last_of_the_heaviest_first(x, value, weight, capacity):
    return repairing(lambda v, w: -w)(x[::-1], value[::-1], weight[::-1], capacity)[::-1]


def in_place(x, *rest):
    x[:] = by_running_total(x, *rest)
    return x


test_repair_pack = verdicts(
    SHEET,
    "repair_pack",
    (repairing(), None),
    (by_running_total, None),
    (by_recursion, None),
    (repairing(lambda v, w: -v / w), ["the best item taken out first"]),
    (repairing(lambda v, w: v), ["by value alone"]),
    (repairing(lambda v, w: -w), ["by weight alone"]),
    (repairing(most=1), ["only one item taken out"]),
    (repairing(heavy=np.greater_equal), ["a full pack taken as too heavy"]),
    (repairing(lambda v, w: v // w), []),
    (last_of_the_heaviest_first, ["by weight alone"]),
    (subtracting_unpacked_items, ["an item that is not in the pack taken out"]),
    (best_first, ["the pack filled again from the best item"]),
    (in_place, ["changing the caller's array"]),
)


def test_a_pack_with_the_wrong_items_is_not_said_to_be_out_of_order():
    assert "order" not in of_values([([0, 1, 1], [1, 0, 1])], np.equal)
    assert "another order" in of_values([([0, 1, 2], [1, 0, 2])], np.equal)


def crossing(read=1, write=1):
    def order_child(a, b, start, stop):
        n = len(a)
        child = [a[i] if start <= i < stop else None for i in range(n)]
        place = stop * write
        for k in range(n):
            if (item := b[(stop * read + k) % n]) not in child:
                while child[place % n] is not None:
                    place += 1
                child[place % n] = item
        return child

    return order_child


def by_rolling(a, b, start, stop):
    b = np.roll(b, -stop)
    return np.roll(np.r_[a[start:stop], b[~np.isin(b, a[start:stop])]], start)


def by_sorting(a, b, start, stop):
    rest = sorted({*a[:start], *a[stop:]}, key=lambda item: (list(b).index(item) - stop) % len(a))
    return (*rest[len(a) - stop :], *a[start:stop], *rest[: len(a) - stop])


test_order_child = verdicts(
    SHEET,
    "order_child",
    (crossing(), None),
    (by_rolling, None),
    (by_sorting, None),
    (crossing(read=0), ["reading from the start"]),
    (crossing(write=0), ["writing from the start"]),
    (crossing(0, 0), ["reading and writing from the start"]),
    (lambda a, b, i, j: by_rolling(b, a, i, j), ["the parents exchanged"]),
    (lambda a, b, i, j: crossing()(a, b, i, min(j + 1, len(a))), ["place stop included"]),
    (lambda a, b, i, j: [*b[:i], *a[i:j], *b[j:]], ["items visited twice"]),
    (lambda a, b, i, j: a, []),
)
