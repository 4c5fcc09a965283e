import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern, WhiteKernel
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneOut, cross_val_predict

import moolab as ml
from moolab.algorithms.surrogate.kriging import KERNELS, merit, unlikeness
from moolab.algorithms.surrogate.parego import expected_improvement
from moolab.algorithms.surrogate.process import Kernel, Process, gaussian, matern
from moolab.surrogate import (
    Kriging,
    MovingLeastSquares,
    Polynomial,
    best_model,
    coefficient_of_prognosis,
    sensitivities,
)

pytestmark = pytest.mark.filterwarnings("error")
MODELS = [Kriging, Polynomial, MovingLeastSquares]
X = np.random.default_rng(0).random((40, 2)) * [1e-3, 1e3]
NEW = np.random.default_rng(1).random((300, 2)) * [1e-3, 1e3]


def wave(X):
    return np.sin(5e3 * X[:, 0]) + (X[:, 1] / 1e3) ** 2


def ishigami(X):
    return np.sin(X[:, 0]) + 7 * np.sin(X[:, 1]) ** 2 + 0.1 * X[:, 2] ** 4 * np.sin(X[:, 0])


def test_the_oscillator_matches_the_known_values_and_a_simulation():
    problem = ml.get_problem("oscillator")
    np.testing.assert_allclose(problem.evaluate([1, 20]), [4.47124, 0.62442], atol=1e-5)
    t = np.linspace(5, 15, 200_001)
    for mass, stiffness in ml.sample(problem, 20, seed=0):
        natural = np.sqrt(stiffness / mass)
        omega = natural * np.sqrt(1 - 0.02**2)
        x = np.exp(-0.02 * natural * t) * np.sqrt(20 / mass) * np.sin(omega * t) / omega
        assert problem.evaluate([mass, stiffness])[1] == pytest.approx(np.abs(x).max(), rel=1e-6)


def test_kriging_passes_through_its_samples_and_its_error_covers_the_truth():
    model = Kriging().fit(X, wave(X))
    np.testing.assert_allclose(model.predict(X), wave(X), atol=1e-3)
    miss = np.abs(model.predict(NEW) - wave(NEW))
    assert np.median(miss) < 0.003 and np.mean(miss < 3 * model.error(NEW)) > 0.9
    assert model.error(X).max() < model.error(NEW).max() / 5


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_closed_forms_are_those_of_leaving_samples_out_and_of_differences(kernel):
    rng = np.random.default_rng(3)
    U, z, logs = rng.random((12, 2)), rng.normal(size=12), np.log([0.3, 0.8, 0.01])
    process = Process(U, z, kernel, logs)
    without = [Process(np.delete(U, i, 0), np.delete(z, i), kernel, logs) for i in range(12)]
    predicted = [rest.predict(U)[i] for i, rest in enumerate(without)]
    np.testing.assert_allclose(process.misses(), z - predicted)
    slopes = approx_fprime(logs, lambda at: merit(Process(U, z, kernel, at)), 1e-6)
    np.testing.assert_allclose(process.slopes() - unlikeness(logs)[1], slopes, atol=1e-4)


@pytest.mark.parametrize(("shape", "nu"), [(matern, 2.5), (gaussian, np.inf)])
def test_predictions_and_errors_agree_with_scikit_learn(shape, nu):
    """An unknown mean is the limit of a constant kernel with a large variance."""
    rng = np.random.default_rng(3)
    U, z, new = rng.random((12, 2)), rng.normal(size=12), rng.random((9, 2))
    kernel = Matern([0.3, 0.8], nu=nu) + WhiteKernel(0.01) + 1e6
    due = GaussianProcessRegressor(kernel, optimizer=None).fit(U, z).predict(new, return_std=True)
    mean, doubt = Process(U, z, Kernel(shape), np.log([0.3, 0.8, 0.01])).predict_with_doubt(new)
    np.testing.assert_allclose([mean, np.sqrt(doubt)], due, atol=1e-4)


def test_its_parameters_give_the_same_kriging_again():
    model = Kriging().fit(X, wave(X))
    again = Kriging(model.parameters, tune=False).fit(X, wave(X))
    np.testing.assert_allclose(again.predict_with_error(NEW), model.predict_with_error(NEW), 1e-3)
    assert 0.999 < model.prognosis <= 1


@pytest.mark.parametrize("seed", range(3))
def test_thirty_samples_are_enough_for_a_bowl_of_five_variables(seed):
    designs = np.random.default_rng(seed).uniform(-1, 1, (30, 5))
    y = (designs**2).sum(axis=1)
    assert coefficient_of_prognosis(Kriging(), designs, y) > 0.84
    best = best_model(designs, y)
    assert (best.kind, best.variables) == ("quadratic polynomial", (0, 1, 2, 3, 4))
    assert best.prognosis == pytest.approx(1)


def test_a_tilted_bowl_in_other_units_keeps_its_variables_and_loses_the_inert_one():
    U = np.random.default_rng(4).uniform(-1, 1, (30, 6))
    y = 1e6 * ((U[:, 1:] ** 2).sum(axis=1) + U[:, 1:].sum(axis=1) ** 2)
    best = best_model(7 + U * np.logspace(-4, 6, 6), y)
    assert best.variables == (1, 2, 3, 4, 5) and best.prognosis == pytest.approx(1)


def test_moving_least_squares_is_weighted_least_squares_and_beats_one_polynomial():
    U, y, at = (X - X.min(axis=0)) / np.ptp(X, axis=0), wave(X), np.array([[0.4, 0.6]])
    due = (
        LinearRegression()
        .fit(U, y, sample_weight=np.exp(-((U - at) ** 2).sum(axis=1) / 0.3**2))
        .predict(at)
    )
    np.testing.assert_allclose(MovingLeastSquares(1, 0.3).fit(U, y).predict(at), due, atol=1e-5)
    local, single = (
        coefficient_of_prognosis(model(), X, y) for model in (MovingLeastSquares, Polynomial)
    )
    assert single < 0.9 < 0.98 < local


def test_the_coefficient_of_prognosis_agrees_with_scikit_learn_and_sees_through_copies():
    y = wave(X)
    predicted = cross_val_predict(LinearRegression(), X * [1e3, 1e-3], y, cv=LeaveOneOut())
    due = 1 - ((y - predicted) ** 2).sum() / ((y - y.mean()) ** 2).sum()
    assert coefficient_of_prognosis(Polynomial(1), X, y, folds=40) == pytest.approx(due)
    noise = np.random.default_rng(2).normal(size=20)
    assert coefficient_of_prognosis(Kriging(), np.tile(X[:20], (2, 1)), np.tile(noise, 2)) < 0.2


def test_sensitivities_match_the_ishigami_functions_closed_form():
    v1, v2, v13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    found = sensitivities(ishigami, [(-np.pi, np.pi)] * 3, samples=2**14)
    np.testing.assert_allclose(found.first, np.array([v1, v2, 0]) / (v1 + v2 + v13), atol=0.005)
    np.testing.assert_allclose(
        found.total, np.array([v1 + v13, v2, v13]) / (v1 + v2 + v13), atol=0.005
    )
    assert sensitivities(lambda X: X[:, 0], [(0, 1)]).total == pytest.approx([1], abs=0.01)
    per_objective = sensitivities(ml.Problem(lambda x: [x[1], 7], [(0, 1)] * 2), samples=256).total
    np.testing.assert_allclose(per_objective, [[0, 1], [0, 0]], atol=0.02)


def test_an_inert_variable_is_dropped_and_the_kind_fits_the_response():
    table = pd.DataFrame(np.random.default_rng(0).random((40, 3)), columns=["a", "inert", "b"])
    steps = ml.explain(best_model, table, np.sin(9 * table["a"]) * (1 + table["b"]))
    assert (steps.value.kind, steps.value.variables) == (
        "Kriging",
        (0, 2),
    ) and "on a and b" in steps.sentence
    straight = best_model(table, 3 * table["b"] + np.random.default_rng(1).normal(0, 0.05, 40))
    assert (straight.kind, straight.variables) == ("linear polynomial", (2,))
    assert straight.predict([[0, 0, 0.5]]) == pytest.approx(1.5, abs=0.03)


@pytest.mark.parametrize(
    "fit", [*(lambda X, y, model=model: model().fit(X, y) for model in MODELS), best_model]
)
def test_copies_constants_and_failures_neither_crash_nor_warn(fit):
    few, y = X[:15], 2e3 * X[:15, 0]
    np.testing.assert_allclose(fit(few, np.full(15, 0.1)).predict(NEW), 0.1)
    for designs, values in [
        (np.tile(few, (2, 1)), np.append(y - 0.01, y + 0.01)),
        (few, np.where(np.arange(15) % 5, y, np.nan)),
        (np.column_stack([few[:, 0], np.full(15, 500)]), y),
    ]:
        assert fit(designs, values).predict([[5e-4, 500]]) == pytest.approx(1, abs=0.02)


def test_expected_improvement_is_the_integral():
    due = norm(0.3, 0.7).expect(lambda y: 0.1 - y, ub=0.1)
    assert expected_improvement(0.3, 0.7, 0.1) == pytest.approx(due)
    assert expected_improvement(np.array([0.0, 1.0]), 0.0, 0.25).tolist() == [0.25, 0]


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: Kriging().predict(X), "not fitted"),
        (lambda: Polynomial().fit(X, X), "y must be one response"),
        (lambda: Polynomial().fit(X, np.full(40, np.nan)), "y has 0 finite values"),
        (lambda: Polynomial().fit(X, wave(X)).predict([[1]]), "X has 1 columns"),
        (lambda: sensitivities(lambda X: X[:, 0] * np.nan, [(0, 1)]), "finite value"),
    ],
)
def test_bad_input_is_named(action, cause):
    with pytest.raises(ValueError, match=cause):
        action()
