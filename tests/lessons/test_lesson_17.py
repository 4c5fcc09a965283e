"""What the prose of lesson 17 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("17_costly_evaluations")


def test_the_oscillator_is_the_one_stated(seen):
    m, k, t = 1.3, 20, np.linspace(5, 10, 50_001)
    natural = np.sqrt(k / m)
    omega = natural * np.sqrt(1 - 0.02**2)
    u = np.sqrt(2 * 10 / m) * np.exp(-0.02 * natural * t) * np.sin(omega * t) / omega
    assert seen.problem.evaluate([[m, k]])[0] == pytest.approx([omega, abs(u).max()])


def test_kriging_from_two_samples(seen):
    for mean, error in [("1.00", "0.00"), ("1.35", "0.42"), ("2.00", "1.00")]:
        assert f"prediction {mean}, predicted error {error}" in seen.printed


def test_the_search_exploits_first_and_then_explores(seen):
    def next_design(x):
        grid = np.linspace(0, 10, 501)
        model = ml.surrogate.Kriging().fit(x[:, None], seen.wave(x))
        gain = seen.expected_improvement(
            *model.predict_with_error(grid[:, None]), seen.wave(x).min()
        )
        return grid[gain.argmax()]

    x = np.array([0, 1, 2, 3, 4, 5, 6, 10])
    first = next_design(x)
    assert first == pytest.approx(3.7, abs=0.15) and 6 < next_design(np.append(x, first)) < 10
    assert seen.expected_improvement(5.5, 1, 5) > seen.expected_improvement(4.9, 0.1, 5)


def test_the_line_fits_well_and_predicts_poorly(seen):
    x, y = [[0], [1], [2]], np.array([1, 3, 8])
    assert np.sum((seen.line.fit(x, y).predict(x) - y) ** 2) == pytest.approx(1.5)
    cop = ml.surrogate.coefficient_of_prognosis(seen.line, x, y, folds=3)
    assert cop == pytest.approx(1 - 20.25 / 26)


def test_predictions_are_not_results(seen):
    last = seen.hoped.F[:, 0].argmax()
    assert seen.real[last, 0] > 1.5 * seen.hoped.F[last, 0]
    assert seen.hoped.X[last, 0] < ml.sample(seen.problem, 12, "lhs", seed=1)[:, 0].min()
    assert np.median(abs(seen.hoped.F / seen.real - 1)) < 0.15
    error = seen.guess - seen.truth
    assert abs(error.mean()) < 0.05 and error[seen.winners].mean() < -1


def test_the_chances_follow_the_formula(seen):
    assert "[0.56, 0.2, 0.2, 0.02, 0.02]" in seen.printed


def test_later_designs_gather_near_the_edges(seen):
    later = np.vstack([run.population.X[10:] for run in seen.runs.values()])
    assert (abs(later - [2.55, 30]) > [1.96, 16]).any(axis=1).mean() > 0.55


def test_the_models_beat_both_rivals(seen):
    for fronts in (seen.evolved, seen.sampled):
        assert min(seen.shares.values()) > np.median([seen.share(F) for F in fronts])


def test_where_metamodels_fail(seen):
    grid = np.linspace(0, 1, 501)
    model = ml.surrogate.Kriging().fit(seen.x[:, None], seen.resonant(seen.x))
    assert seen.cop > 0.99 and seen.resonant(grid[model.predict(grid[:, None]).argmin()]) > 1.5
    assert min(seen.scores[2], seen.scores[5]) > 0.95 and seen.scores[20] < 0.2
