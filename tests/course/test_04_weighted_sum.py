"""The sheet on the weighted sum names each mistake, and accepts any right answer."""

from itertools import pairwise

import numpy as np
import pytest
from support.marking import assert_verdict, mark, verdicts

import moolab as ml

SHEET = "04_weighted_sum"
HAND = {"winner": "q", "slope": -2.333, "range": (0.2, 0.625), "never": "R"}
F1 = [5, 4.7659, 4.5418, 4.3239, 4.1061, 3.8781, 3.6213, 3.2978, 2.8178, 1.9125, 0]


def swept(**settings):
    F = ml.minimize(ml.get_problem("textbook"), ml.WeightedSum(**settings), seed=1).population.F
    return {"f1": F[:, 0].round(3), "f2": F[:, 1].round(3)}


def looped_scores(F, w):
    total = [0.0] * len(F)
    for column, weight in zip(F.T, w, strict=True):
        if max(column) > min(column):
            total += weight * (column - min(column)) / (max(column) - min(column))
    return total


def span(F):
    return np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), 1)


def weights(order=sorted, scaled=True, norm=2, finish=lambda a, b: (b / (a + b), a / (a + b))):
    def next_weights(F):
        steps = [np.abs(np.subtract(p, q)) for p, q in pairwise(order(F.tolist()))]
        return finish(*max(steps, key=lambda s: np.linalg.norm(s / span(F) ** scaled, norm)))

    return next_weights


WRONG_OBJECTIVE = "the weight on the wrong objective"

test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    ({"winner": ["Q"], "slope": "-7/3", "range": ["1/5", "5/8"], "never": ["R"]}, None),
    (HAND | {"winner": "S"}, [WRONG_OBJECTIVE]),
    (HAND | {"range": [0.375, 0.8]}, [WRONG_OBJECTIVE]),
    (HAND | {"winner": "T"}, ["maximizing"]),
    (HAND | {"slope": -0.429}, ["the slope upside down"]),
    (HAND | {"slope": 2.333}, ["a rising line"]),
    (HAND | {"range": [0.2, 0.8]}, ["a tie with a motor that never wins"]),
    (HAND | {"range": [0.625, 0.2]}, ["the largest w first"]),
    (HAND | {"never": "P"}, ["overlooking extreme weights"]),
)


@pytest.mark.parametrize("never", ["R or S", [4, 7]])
def test_a_slip_of_form_is_called_one(never):
    assert "The form is the trouble" in mark(SHEET, "by_hand", HAND | {"never": never}).notes[0]


def guarded(guard):
    return lambda F, w: (F - F.min(axis=0)) / (np.ptp(F, axis=0) + guard) @ w


def unguarded(F, w):
    with np.errstate(invalid="ignore"):
        return guarded(0)(F, w)


def interpolated(F, w):
    return sum(
        wk * np.interp(f, [f.min(), f.max()], [0, np.ptp(f) > 0])
        for wk, f in zip(w, F.T, strict=True)
    )


test_scaled_scores = verdicts(
    SHEET,
    "scaled_scores",
    (looped_scores, None),
    (interpolated, None),
    (guarded(1e-8), None),
    (guarded(1e-6), None),
    (lambda F, w: looped_scores(F, w * ~np.isclose(F.min(axis=0), F.max(axis=0))), []),
    (lambda F, w: guarded(1e-6)(F, w).round(4)[:, None], None),
    (lambda F, w: F @ w, ["objectives not scaled"]),
    (lambda F, w: F / (F.max(axis=0) + 1e-12) @ w, ["divided by the largest value"]),
    (lambda F, w: (F - F.min()) / (np.ptp(F) or 1) @ w, ["one range for the whole table"]),
    (lambda F, w: F / span(F) @ w, ["the best value not subtracted"]),
    (lambda F, w: looped_scores(-F, w), ["the best value mapped to 1"]),
    (lambda F, w: looped_scores(F, w / w.sum()), ["weights made to add up to 1"]),
    (unguarded, ["a constant objective divided by"]),
    (
        lambda F, w: looped_scores(F, w) + (np.ptp(F, axis=0) == 0) @ w * np.ones(len(F)),
        ["a constant objective adding to every score"],
    ),
    (lambda F, w: (F - F.min(axis=0)) / np.maximum(np.ptp(F, axis=0), 1) @ w, []),
    (lambda F, w: looped_scores(abs(F), w), []),
    (lambda F, w: np.round(looped_scores(F, w), 1), []),
    (lambda F, w: np.zeros(len(F)), []),
)


def test_problem_3_takes_the_known_values_and_a_sweep():
    right = swept()
    assert_verdict(SHEET, "problem_3", right | {"f1": F1}, None)
    assert_verdict(SHEET, "problem_3", right | {"f1": F1[::-1]}, ["the weights in reverse order"])
    assert_verdict(SHEET, "problem_3", swept(normalize=True), ["objectives scaled"])


def by_solving(F):
    G = F[np.argsort(-F[:, 1])]
    i = np.hypot(*np.diff(G / (np.ptp(G, axis=0) + 1e-6), axis=0).T).argmax()
    return np.linalg.solve([G[i + 1] - G[i], [1, 1]], [0, 1])


NOT_STRAIGHT = "a gap not measured in a straight line"

test_next_weights = verdicts(
    SHEET,
    "next_weights",
    (weights(), None),
    (by_solving, None),
    (weights(finish=lambda a, b: np.round([1 / (1 + a / b), 1 / (1 + b / a)], 4)), None),
    (weights(finish=lambda a, b: np.array([[b], [a]]) / (a + b + 1e-6)), None),
    (lambda F: weights()(F)[::-1], ["the differences not swapped"]),
    (weights(scaled=False), ["gaps measured in own units"]),
    (weights(order=list), ["rows taken as neighbours"]),
    (weights(order=lambda rows: np.sort(rows, axis=0)), ["each column sorted by itself"]),
    (weights(norm=1), [NOT_STRAIGHT]),
    (weights(norm=np.inf), [NOT_STRAIGHT]),
    (lambda F: weights()(F / span(F)), ["weights for the scaled objectives"]),
    (weights(finish=lambda a, b: [b, a]), ["weights that do not add up to 1"]),
    (weights(finish=lambda a, b: [-b, a]), ["a negative weight"]),
    (weights(order=lambda rows: sorted(rows, key=lambda row: abs(row[0]))), []),
    (lambda F: [0.5, 0.5], []),
)

test_dominated_winner = verdicts(
    SHEET,
    "dominated_winner",
    ({"F": [[9, 0.1, 2], [3, 0.1, 2]], "w": [0, 2, 7]}, None),
    (
        {"F": [[1000.1, 0.2, 0], [1000.1, 0.2, 1], [1000.3, 0, 0], [1000, 0.3, 0]], "w": [1, 1, 0]},
        None,
    ),
    ({"F": [[0, 0, 0], [0, 0, 1]], "w": [1, 1, -1]}, ["a negative weight"]),
    ({"F": [[0, 0, 0], [0, 0, 1]], "w": [1, 1, 1e-20]}, ["all weights positive"]),
    ({"F": [[0, 0, 0], [0, 0, 0]], "w": [1, 1, 0]}, []),
    ({"F": [[0, 0, 0], [0, 1, 1]], "w": [1, 1, 0]}, []),
    ({"F": [[0, 1, 0], [1e-13, 1, 1], [1, 0, 0]], "w": [1, 1, 0]}, []),
    ({"F": [[0, 0, 0], [0, 0, 1]], "w": [1, 0, 0]}, []),
    ([[0, 0], [0, 1]], []),
)
