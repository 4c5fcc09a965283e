"""The sheet 18_choosing_a_design: right answers earn full marks, and each mistake gets its own name only."""

import numpy as np
import pytest
from support.marking import mark, verdicts

import moolab as ml

SHEET = "18_choosing_a_design"
PUMPS = {"knee": 2, "rate": 16.67, "shares": [0.6, 0.75]}
CLAIMS = {"a": (False, 4), "b": (True, 1), "c": (False, 6), "d": (False, 2)}
OTHER, MOST_FIRST = "the other objective's share", "the most before the least"

test_pumps = verdicts(
    SHEET,
    "pumps",
    (PUMPS, None),
    ({"knee": [2], "rate": "100/6", "shares": ("3/5", "3/4")}, None),
    (PUMPS | {"knee": 0}, ["objectives not scaled"]),
    (PUMPS | {"rate": 0.06}, ["the rate upside down"]),
    (PUMPS | {"rate": 8.33}, ["the neighbour on the wrong side"]),
    (PUMPS | {"rate": -16.67}, ["a slope in place of a cost"]),
    (PUMPS | {"shares": [0.25, 0.4]}, [OTHER]),
    (PUMPS | {"shares": [0.75, 0.6]}, [MOST_FIRST]),
    (PUMPS | {"shares": [60, 75]}, ["percentages in place of shares"]),
    (PUMPS | {"shares": [0.057, 0.107]}, ["weights for shares"]),
)


def picking(score=max, scale=lambda F: F.max(0) - F.min(0)):
    return lambda F, levels: np.argmin([score((f - levels) / scale(F)) for f in F])


def scaled_first(F, levels):
    *U, goal = (np.vstack([F, levels]) - F.min(axis=0)) / np.ptp(F, axis=0)
    return min(reversed(range(len(F))), key=lambda i: max(U[i] - goal))


test_nearest_design = verdicts(
    SHEET,
    "nearest_design",
    (picking(), None),
    (scaled_first, None),
    (picking(lambda s: round(max(s), 4), lambda F: np.ptp(F, axis=0) + 1e-6), None),
    (picking(lambda s: max(s) + 1e-6 * sum(s)), None),
    (lambda F, levels: picking()(F, levels) + 1, ["rows numbered from 1"]),
    (lambda F, levels: F[picking()(F, levels)], ["rows in place of indices"]),
    (picking(scale=lambda F: 1), ["objectives not scaled"]),
    (
        np.errstate(all="ignore")(picking(scale=lambda F: F.max(0))),
        ["scaled by the greatest value"],
    ),
    (picking(scale=lambda F: F.std(0)), ["scaled by the standard deviation"]),
    (picking(lambda s: max(abs(s))), ["beating a level counted as a miss"]),
    (picking(lambda s: max(0, *s)), ["no reward for beating a level"]),
    (picking(lambda s: s @ s), ["straight-line distance"]),
    (picking(sum), ["shortfalls summed"]),
    (picking(lambda s: max(-s)), ["the shortfall's sign reversed"]),
    (picking(lambda s: max(s[:2])), ["only two objectives"]),
    (picking(scale=lambda F: np.maximum(np.ptp(F, axis=0), 1)), []),
)


def bounding(is_lower=lambda a, b: a[1] > b[1], low=max, high=min):
    def share_range(U, answers):
        lows, highs = [0], [1]
        for a, b in answers:
            tie = (U[b, 1] - U[a, 1]) / (U[a, 0] - U[b, 0] + U[b, 1] - U[a, 1])
            (lows if is_lower(U[a], U[b]) else highs).append(tie)
        return low(lows), high(highs)

    return share_range


def all_at_once(U, answers):
    d1, d2 = (U[answers[:, 1]] - U[answers[:, 0]]).T
    ties = d2 / (d2 - d1 + 1e-6)
    return np.round([ties[d1 > 0].max(initial=0), ties[d1 < 0].min(initial=1)], 4)


def on_a_grid(U, answers):
    s = np.linspace(0, 1, 20_001)
    scores = U @ [s, 1 - s]
    return s[(scores[answers[:, 0]] <= scores[answers[:, 1]]).all(axis=0)][[0, -1]]


def last(values):
    return values[-1]


test_share_range = verdicts(
    SHEET,
    "share_range",
    (bounding(), None),
    (all_at_once, None),
    (on_a_grid, None),
    (lambda U, answers: all_at_once(U[:, ::-1], answers), [OTHER]),
    (lambda U, answers: all_at_once(U, answers)[::-1], [MOST_FIRST]),
    (bounding(lambda a, b: False), ["every answer an upper bound"]),
    (bounding(low=last, high=last), ["earlier answers forgotten"]),
    (bounding(lambda a, b: a[0] > b[0]), ["the bounds on the wrong sides"]),
    (bounding(low=last), []),
    (bounding(low=lambda lows: max(lows[1:])), []),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("nearest_design", ml.decision.nearest_design),
        (
            "share_range",
            lambda U, pairs: [(w := ml.decision.learn_weights(U, pairs)).low[0], w.high[0]],
        ),
    ],
)
def test_the_sheet_asks_for_what_the_package_does(task, answer):
    found = mark(SHEET, task, answer)
    assert found.borrowed and found.withheld == found.points


test_hidden_contradiction = verdicts(
    SHEET,
    "hidden_contradiction",
    ([[1, 2], [0, 3], [2, 1], [3, 0]], None),
    ([[0.1, 0.2], [0, 0.3], [0.2, 0.1], [0.3, 0]], None),
    (np.array([[0, 10], [1, 6], [8, 0], [4, 1]]) * [1e-9, 1e9], None),
    ([[1, 2], [0, 3.0000001], [2, 1], [3, 0]], []),
    ([[1, 1], [0, 0], [2, 3], [3, 2]], ["a dominated design"]),
    ([[0, 9], [1, 5], [2, 3], [7, 2]], ["both answers pull the same way"]),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 3)}, ["correlation measured on the front"]),
    (CLAIMS | {"b": (False, 5)}, ["the knee taken to depend on units"]),
    (CLAIMS | {"c": (True, 6)}, ["no weights taken for a bad design"]),
    (CLAIMS | {"d": (True, 2)}, ["a bound taken to ensure efficiency"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("nearest_design", lambda F, levels: 0),
        ("share_range", lambda U, answers: (0, 1)),
        ("hidden_contradiction", [[1, 5], [0, 9], [2, 3], [7, 2]]),
    ],
)
def test_an_idle_or_invalid_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0
