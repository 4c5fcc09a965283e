"""The sheet on goal attainment names each mistake, and accepts every right answer."""

import numpy as np
import pytest
from support.marking import assert_full_marks, assert_verdict, mark, verdicts

SHEET = "07_goal_attainment"
PUMPS = {"a": [4, 12, 9], "b": [0.67, 13.33, 8.33], "c": [6, 8, 11], "d": [-3, 14, 8]}
CLAIMS = {"a": (False, 4), "b": (False, 7), "c": (True, 1), "d": (True, 5), "e": (False, 3)}


def scoring(miss=lambda f, g, w: (f - g) / w, pick=max, broken=lambda f, g: f > g):
    def attainment_factor(f, goal, weights):
        rows = list(zip(f, goal, weights, strict=True))
        if any(w == 0 and broken(value, g) for value, g, w in rows):
            return float("inf")
        return pick([miss(*row) for row in rows if row[2]])

    return attainment_factor


def dividing_by_all(f, goal, weights):
    with np.errstate(all="ignore"):
        return np.max((f - goal) / weights)


def mended(too_low):
    return lambda f, gamma, goal, w, k: [*(f - w * gamma - goal), *too_low(f - goal, w * gamma)[:k]]


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("pumps", PUMPS),
        ("bad_step", [[0.2, -1, -3], [0.3, 0, 0.3]]),
        ("bad_step", 1e-15 * np.array([[1, 1, 0], [2, 2, 2]])),
        ("pumps", PUMPS | {"b": ["2/3", "40/3", "25/3"]}),
        ("pumps", PUMPS | {"b": [0.67, 13.36, 8.35], "a": np.array([[4], [12], [9]])}),
        ("claims", CLAIMS),
        ("claims", CLAIMS | {"a": ["False", "4"]}),
    ],
)
def test_right_answers_earn_full_marks(task, answer):
    assert_full_marks(SHEET, task, answer)


MISTAKES = {
    "pumps": [
        ("multiplying by the weights", PUMPS | {"d": [-4.8, 17.6, 6.2]}),
        ("equal weights for equal percentages", PUMPS | {"b": [4, 12, 9]}),
        ("a zero weight ignored", PUMPS | {"c": [-5, 30, 0]}),
        ("the wrong goal made hard", PUMPS | {"c": [12, 20, 5]}),
        ("γ as a percentage", PUMPS | {"b": [66.67, 13.33, 8.33]}),
        ("stopping at the goal", PUMPS | {"d": [0, 20, 11]}),
        ("the miss with the wrong sign", PUMPS | {"d": [3, 14, 8]}),
    ],
    "bad_step": [("γ kept equal to the worst miss", [[1, 0, 1], [2, 1, 2]])],
    "claims": [
        ("the size of the weights", CLAIMS | {"a": (True, 6)}),
        ("stopping at the goal", CLAIMS | {"b": (True, 7)}),
        ("weakly efficient taken for efficient", CLAIMS | {"c": (False, 1)}),
        ("a corner in the slack form", CLAIMS | {"d": (False, 2)}),
        ("a zero weight ignored", CLAIMS | {"e": (True, 6)}),
    ],
}


@pytest.mark.parametrize(
    ("task", "name", "answer"), [(task, *row) for task, rows in MISTAKES.items() for row in rows]
)
def test_each_mistake_is_named(task, name, answer):
    assert_verdict(SHEET, task, answer, [name])


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("attainment_factor", lambda f, goal, weights: np.inf),
        ("attainment_factor", lambda f, goal, weights: 0),
        ("slack_constraints", mended(lambda miss, slack: slack - miss)),
        ("bad_step", [[1, 1, 9], [2, 2, 2]]),
        ("bad_step", [[1, 1, 0], [2, 1, 2]]),
        ("bad_step", [[1, 1, 0], [4, 4, 4]]),
        ("bad_step", [1, 2, 3]),
    ],
)
def test_empty_answers_earn_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0


def masked(f, goal, weights, holds=-np.inf):
    needs = np.where(f <= goal + 1e-9, holds, np.inf)
    return np.divide(f - goal, weights + 1e-6, out=needs, where=weights > 0).max()


def by_trying(f, goal, weights):
    soft = weights > 0
    for gamma in np.sort((f - goal)[soft] / weights[soft]):
        if all(f - goal <= weights * gamma + 1e-12 * abs(weights * gamma)):
            return round(gamma, 4)
    return np.inf


test_attainment_factor = verdicts(
    SHEET,
    "attainment_factor",
    (scoring(), None),
    (masked, None),
    (by_trying, None),
    (lambda *args: masked(*args, holds=0), ["a hard goal that holds counted as γ = 0"]),
    (
        lambda f, g, w: masked(f, g, w) if all(w) else np.inf,
        ["every zero weight taken as impossible"],
    ),
    (scoring(pick=lambda misses: max(-1e9, *misses)), []),
    (scoring(pick=lambda misses: max(misses[:3])), []),
    (scoring(broken=lambda f, g: f > g + 0.01), []),
    (scoring(broken=lambda f, g: f != g), []),
    (lambda f, g, w: masked(np.trunc(f), np.trunc(g), w), []),
    (scoring(lambda f, g, w: w * (f - g)), ["multiplying by the weights"]),
    (scoring(lambda f, g, w: f - g), ["the weights left out"]),
    (scoring(lambda f, g, w: (g - f) / w), ["the miss with the wrong sign"]),
    (scoring(lambda f, g, w: abs(f - g) / w), ["beating a goal counted as a miss"]),
    (scoring(pick=lambda misses: max(0, *misses)), ["stopping at the goal"]),
    (scoring(pick=sum), ["misses added up"]),
    (scoring(pick=min), ["the best miss instead of the worst"]),
    (scoring(broken=lambda f, g: False), ["a zero weight ignored"]),
    (scoring(broken=lambda f, g: f >= g), ["a hard goal met exactly counted as missed"]),
    (dividing_by_all, ["dividing by a zero weight"]),
)


def in_loops(f, gamma, goal, weights, k, first=1):
    values = [
        (first if i < k else 1) * (f[i] - goal[i]) - weights[i] * gamma for i in range(len(f))
    ]
    return values + [first * (goal[i] - f[i]) - weights[i] * gamma for i in range(k)]


def as_matrix(f, gamma, goal, weights, k):
    A = np.vstack([np.eye(len(f)), -np.eye(len(f))[:k]])
    return (A @ (f - goal) - gamma * A**2 @ weights).round(4)[:, None]


test_slack_constraints = verdicts(
    SHEET,
    "slack_constraints",
    (mended(lambda miss, slack: -(miss + slack)), None),
    (in_loops, None),
    (as_matrix, None),
    (lambda *args: in_loops(*args, first=-1), None),
    (lambda f, gamma, g, w, k: in_loops(f, gamma, g, w, len(f)), ["every goal an equality"]),
    (lambda f, gamma, g, w, k: in_loops(f, gamma, g, w, k or 1), []),
    (lambda f, gamma, g, w, k: in_loops(f, max(gamma, 0), g, w, k), []),
    (mended(lambda miss, slack: -(miss + slack)[::-1]), []),
    (mended(lambda miss, slack: -miss), ["no slack below the goal"]),
    (mended(lambda miss, slack: miss - slack), ["the same side twice"]),
    (mended(lambda miss, slack: miss + slack), ["only the slack mirrored"]),
    (mended(lambda miss, slack: abs(miss) - slack), ["the corner is back"]),
)


def test_a_slip_of_form_is_called_one():
    assert "form is the trouble" in mark(SHEET, "pumps", PUMPS | {"b": "2/3 or so"}).notes[0]
