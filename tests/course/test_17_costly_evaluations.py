"""The sheet 17_costly_evaluations: right answers earn full marks, and each mistake gets its own name only."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support.marking import assert_full_marks, mark, verdicts

import moolab as ml

SHEET = "17_costly_evaluations"
HAND = {"left_out": [5, 4.5, 10], "prognosis": -0.45, "chances": [0.56, 0.29, 0.02, 0.11, 0.02]}
CLAIMS = {"a": (False, 4), "b": (True, 6), "c": (False, 1), "d": (True, 2), "e": (False, 7)}
OWN, UNEXPLAINED = "scored on its own samples", "the unexplained share"
CUT_OFF, CERTAIN = "a negative coefficient cut off", "a certain prediction mishandled"


def test_the_answers_by_hand_are_the_packages():
    line, X = ml.surrogate.Polynomial(1), [[0], [1], [2]]
    [step] = ml.explain(ml.surrogate.coefficient_of_prognosis, line, X, [2, 6, 7], folds=3)
    answer = {"left_out": step.data["predicted"], "prognosis": step.data["coefficient"]}
    assert_full_marks(SHEET, "by_hand", HAND | answer)


test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    (HAND | {"left_out": [5, "9/2", 10], "chances": [56, 29, 2, 11, 2]}, None),
    (HAND | {"left_out": [2.5, 5, 7.5]}, [OWN]),
    (HAND | {"left_out": [-3, 1.5, -3]}, ["errors in place of predictions"]),
    (HAND | {"prognosis": 0.89}, [OWN]),
    (HAND | {"prognosis": 1.45}, [UNEXPLAINED]),
    (HAND | {"prognosis": 0}, [CUT_OFF]),
    (HAND | {"chances": [0.6, 0.3, 0, 0.1, 0]}, ["no chance for the unsuccessful"]),
    (HAND | {"chances": [0.62, 0.32, 0.02, 0.12, 0.02]}, ["chances that add up to more than 1"]),
)


def by_leverage(formula=lambda y, e: 1 - np.mean(e**2) / np.var(y), leave_out=True):
    """Leave-one-out errors in closed form, from the hat matrix."""

    def prognosis(x, y, degree):
        A = np.vander(x, degree + 1)
        hat = A @ np.linalg.pinv(A)
        return formula(y, (y - hat @ y) / (1 - leave_out * hat.diagonal()))

    return prognosis


def refitting(others=lambda x, i: np.arange(len(x)) != i, fixed=None):
    def prognosis(x, y, degree):
        A, squared = np.vander(x, (fixed or degree) + 1), 0
        for i in range(len(x)):
            rest = others(x, i)
            squared += (y[i] - A[i] @ np.linalg.lstsq(A[rest], y[rest])[0]) ** 2
        return 1 - squared / sum((y - y.mean()) ** 2)

    return prognosis


def by_normal_equations(x, y, degree):
    A = np.vander(x, degree + 1)
    fits = [
        np.linalg.solve(B.T @ B, B.T @ np.delete(y, i))
        for i in range(len(x))
        for B in [np.delete(A, i, 0)]
    ]
    return round(1 - sum((y - (A * fits).sum(axis=1)) ** 2) / (len(y) * y.var()), 4)


test_prognosis = verdicts(
    SHEET,
    "prognosis",
    (refitting(), None),
    (by_leverage(), None),
    (by_leverage(lambda y, e: 1 - np.mean(e**2) / (np.var(y) + 1e-6)), None),
    (by_normal_equations, None),
    (by_leverage(leave_out=False), [OWN]),
    (refitting(fixed=1), ["always a straight line"]),
    (by_leverage(lambda y, e: np.mean(e**2) / np.var(y)), [UNEXPLAINED]),
    (by_leverage(lambda y, e: 1 - sum(e**2) / sum(y**2)), ["variation about zero"]),
    (by_leverage(lambda y, e: 1 - sum(e**2) / np.var(y)), ["a sum divided by a mean"]),
    (
        by_leverage(lambda y, e: 1 - np.mean(e**2) / np.var(y, ddof=1)),
        ["variances with different divisors"],
    ),
    (lambda *args: max(0, by_leverage()(*args)), [CUT_OFF]),
    (refitting(others=lambda x, i: x != x[i]), []),
    (lambda x, y, degree: by_leverage()(x, y.astype(int) + 1e-9 * y, degree), []),
)


def test_the_sheets_coefficient_is_the_packages():
    x, y = np.arange(6.0), np.array([1.0, 4, 2, 8, 9, 20])
    found = ml.surrogate.coefficient_of_prognosis(
        ml.surrogate.Polynomial(2), x[:, None], y, folds=6
    )
    assert refitting()(x, y, 2) == pytest.approx(found)


def gain(mean, error, best, explore=1):
    if not error:
        return max(best - mean, 0)
    z = (best - mean) / error
    return error * (z * NormalDist().cdf(z) + explore * NormalDist().pdf(z))


def guarded(mean, error, best):
    z = (best - mean) / (error + 1e-6)
    density = np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi)
    return round((best - mean) * math.erfc(-z / 2**0.5) / 2 + error * density, 4)


def by_integral(mean, error, best):
    z, step = np.linspace(-8, 8, 20_001, retstep=True)
    return np.maximum(best - mean - error * z, 0) @ np.exp(-z * z / 2) * step / (2 * np.pi) ** 0.5


test_expected_gain = verdicts(
    SHEET,
    "expected_gain",
    (gain, None),
    (guarded, None),
    (by_integral, None),
    (lambda m, s, b: gain(-m, s, -b), ["maximizing"]),
    (lambda m, s, b: max(b - m, 0), ["trusting the prediction"]),
    (lambda m, s, b: gain(m, s, b, explore=0), ["no reward for uncertainty"]),
    (lambda m, s, b: gain(m, s * s, b), ["the variance in place of the error"]),
    (lambda m, s, b: gain(m, s, b) if s else 0, [CERTAIN]),
    (lambda m, s, b: gain(m, s, b) if s else b - m, [CERTAIN]),
    (lambda m, s, b: s * gain((m - b) / s, 1, 0), [CERTAIN]),
    (lambda m, s, b: gain(m, s, b) if m != b else 0, []),
    (lambda m, s, b: gain(abs(m), s, abs(b)), []),
)


def picker(gap=np.min, update=True):
    def fill_gaps(candidates, front, n):
        gaps, picks = gap(cdist(candidates, front), axis=1), []
        while len(picks) < n:
            picks.append(np.argmax(gaps))
            if update:
                gaps = np.minimum(gaps, cdist(candidates, candidates)[picks[-1]])
            gaps[picks[-1]] = 0
        return picks

    return fill_gaps


def growing(distance=math.dist, remembered=slice(None)):
    def fill_gaps(candidates, front, n):
        picks = []
        for _ in range(n):
            seen = [*front, *candidates[picks[remembered]]]
            gaps = {i: min(distance(c, s) for s in seen) for i, c in enumerate(candidates)}
            picks.append(max(reversed([i for i in gaps if i not in picks]), key=gaps.get))
        return picks

    return fill_gaps


test_fill_gaps = verdicts(
    SHEET,
    "fill_gaps",
    (picker(), None),
    (growing(lambda a, b: round(math.dist(a, b), 4)), None),
    (lambda *args: np.c_[growing(lambda a, b: (a - b) @ (a - b))(*args)], None),
    (picker(update=False), ["a whole batch in one gap"]),
    (picker(np.mean), ["the mean distance as the gap"]),
    (growing(remembered=slice(-1, None)), ["only the last pick counted"]),
    (lambda *args: sorted(picker()(*args)), ["the picks sorted"]),
    (lambda C, front, n: C[picker()(C, front, n)], ["rows in place of indices"]),
    (growing(lambda a, b: math.dist(a[:2], b[:2])), []),
    (growing(lambda a, b: sum(abs(a - b))), []),
)

FLATTERING = np.array([(1, 5), (2, 6), (3, 5), (4, 6), (5, 6), (90, -80)])
test_flattering_fit = verdicts(
    SHEET,
    "flattering_fit",
    (FLATTERING, None),
    (FLATTERING * [1, 1e-12] + [1e15, 0], None),
    ([[x, 2 * x] for x in range(5)], ["every sample backed by the others"]),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 5)}, ["the predicted error as a guarantee"]),
    (CLAIMS | {"b": (False, 1)}, ["improvement needs a good prediction"]),
    (CLAIMS | {"c": (True, 5)}, ["predictions as results"]),
    (CLAIMS | {"d": (False, 7)}, ["one model for all weights"]),
    (CLAIMS | {"e": (True, 2)}, ["metamodels are free"]),
)


@pytest.mark.parametrize(
    ("task", "answer"),
    [
        ("prognosis", lambda *_: 0),
        ("expected_gain", lambda *_: 0),
        ("fill_gaps", lambda candidates, front, n: range(n)),
        ("flattering_fit", [[0, 1], [1, 0], [20, 20]]),
        ("flattering_fit", [[x, 1] for x in range(5)]),
        ("flattering_fit", [[x, x % 2] for x in range(5)]),
        ("flattering_fit", [1, 2]),
    ],
)
def test_an_idle_or_invalid_answer_earns_nothing(task, answer):
    assert mark(SHEET, task, answer).score == 0
