"""Lexicographic, Compromise and GoalProgramming, against closed forms and linprog."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import moolab as ml
from moolab.cli import main

METHODS = [ml.Lexicographic, ml.Compromise, ml.GoalProgramming]
every_method = pytest.mark.parametrize("method", METHODS)
#: The front is √f1 + √f2 = 1.
BOWLS = ml.Problem(lambda x: [x @ x, (x[0] - 1) ** 2 + x[1] ** 2], [(-2, 2), (-2, 2)])


def answer(problem, method):
    result = ml.minimize(problem, method)
    assert result.success and len(result.F) == 1
    return result.F[0]


def linear(seed, m):
    """A linear program with many ties, whose first objective is maximized; and C, A and b."""
    rng = np.random.default_rng(seed)
    C, A = rng.integers(-2, 3, (m, 5)).astype(float), rng.integers(0, 4, (3, 5)).astype(float)
    b, signs = A.sum(axis=1) / 2, np.where(np.arange(m) == 0, -1, 1)
    problem = ml.Problem(
        lambda x: signs * (C @ x), [(0, 1)] * 5, lambda x: A @ x - b, maximize=signs < 0
    )
    return problem, signs, C, A, b


@every_method
@pytest.mark.parametrize("units", [(1, 1), (1e-6, 1e8)])
def test_with_no_arguments_they_sweep_the_front_in_any_units(method, units):
    problem = ml.Problem(lambda x: BOWLS.evaluate(x) * units, BOWLS.bounds)
    F = ml.minimize(problem, method()).F / units
    assert len(F) == 11
    np.testing.assert_allclose([*np.sqrt(F).sum(axis=1), *F.max(axis=0)], 1, atol=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_lexicographic_is_a_chain_of_linear_programs(seed):
    m, rng = 3 + seed % 2, np.random.default_rng(seed)
    problem, signs, C, A, b = linear(seed, m)
    order, allowances = rng.permutation(m), rng.choice([0, 0.4], m - 1)
    for k, allowance in zip(order, [*allowances, 0], strict=True):
        best = linprog(C[k], A, b, bounds=(0, 1)).fun
        A, b = np.vstack([A, C[k]]), np.append(b, best + allowance)
    f = signs * answer(problem, ml.Lexicographic(order=order, allowances=allowances))
    assert (f[order] <= b[-m:] + 1e-4).all() and f[order[-1]] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(
    ("settings", "due"),
    [
        ({"allowances": 0}, [2, 3]),
        ({"order": "b", "points": 1}, [3, 2]),
        ({"order": ["b", "a"], "allowances": 0.25}, [2.25, 2.25]),
        ({"allowances": 0.08, "relative": True}, [2.16, 2.36]),
        ({"allowances": 50}, [3, 2]),
    ],
)
def test_lexicographic_at_smooth_minima(settings, due):
    problem = ml.Problem(lambda x: BOWLS.evaluate(x) + 2, BOWLS.bounds, objectives=["a", "b"])
    np.testing.assert_allclose(answer(problem, ml.Lexicographic(**settings)), due, atol=1e-5)


@pytest.mark.parametrize(
    ("allowances", "due"), [(0, [0, 1, 5]), ([0, 0.25], [0, 1.25, 3.25]), ([1, 0], [1, 0, 4])]
)
def test_later_objectives_choose_within_a_valley_of_ties(allowances, due):
    def f(x):
        return [x[0] ** 2, (x[0] - 1) ** 2 + x[1] ** 2, (x[0] - 1) ** 2 + (x[1] - 2) ** 2]

    found = answer(ml.Problem(f, [(-3, 3)] * 2), ml.Lexicographic(allowances=allowances))
    # f1 is held to 1e-7 of its range, which leaves x1 the root of that, and f3 moves with x1.
    np.testing.assert_allclose(found, due, atol=5e-3)


@pytest.mark.parametrize("p", [1, 1.5, 2, 7, 1000, np.inf])
def test_compromise_follows_the_closed_form(p):
    # (w1 x²)^p + (w2 (1 - x)²)^p is least where x / (1 - x) = (w2 / w1)^(p / (2p - 1)).
    ratio = 3 ** (1 / (2 - 1 / p))
    x = ratio / (1 + ratio)
    found = answer(BOWLS, ml.Compromise(p=p, weights=[1, 3]))
    np.testing.assert_allclose(found, [x**2, (1 - x) ** 2], atol=1e-4)


def test_compromise_in_raw_units_is_the_foot_of_the_perpendicular():
    plane = ml.Problem(lambda x: x, [(0, 9)] * 3, lambda x: 14 - x @ [1, 2, 3])
    found = answer(plane, ml.Compromise(points=1, normalize=False))
    np.testing.assert_allclose(found, [1, 2, 3], atol=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_goal_programming_has_linprogs_deviations_and_is_not_dominated(seed):
    m, rng = 2 + seed, np.random.default_rng(seed)
    problem, signs, C, A, b = linear(seed, m)
    goal, w = C @ np.full(5, 0.4) + rng.uniform(-1.5, 1, m), rng.uniform(0.5, 3, m)
    rows = np.block([[A, np.zeros((3, m))], [C, -np.eye(m)]])
    due = linprog([0] * 5 + [*w], rows, [*b, *goal], bounds=[(0, 1)] * 5 + [(0, None)] * m).fun
    f = signs * answer(problem, ml.GoalProgramming(goal=signs * goal, weights=w))
    assert w @ (f - goal).clip(0) == pytest.approx(due, abs=1e-5)
    no_worse = linprog(C.sum(axis=0), np.vstack([A, C]), [*b, *f + 1e-7], bounds=(0, 1))
    assert no_worse.fun == pytest.approx(f.sum(), abs=5e-3)


def test_goals_that_are_easy_are_beaten():
    found = answer(BOWLS, ml.GoalProgramming(goal=[2, 2], weights=[1, 1]))
    np.testing.assert_allclose(found, [0.25, 0.25], atol=1e-5)


@pytest.mark.parametrize(
    ("method", "title", "words"),
    [
        (ml.Lexicographic(order=[1], allowances=0.25), "Turn 1", "worsen to -0.25"),
        (ml.Compromise(p=np.inf, weights=[1, 1]), "Distance", "0.25 from the ideal"),
        (ml.GoalProgramming(goal=[0.25, 0], weights=[9, 2]), "Deviations", "f2 by 0.25"),
    ],
)
def test_a_saved_run_is_told_and_drawn_in_the_users_signs(method, title, words, tmp_path):
    problem = ml.Problem(
        lambda x: BOWLS.evaluate(x) * [1, -1], BOWLS.bounds, maximize=[False, True]
    )
    ml.minimize(problem, method, trace=True).save(tmp_path / "run.npz")
    result = ml.load(tmp_path / "run.npz")
    assert words in str(result.trace[1]) and title in result.trace[1].tables
    lines = {line.get_label(): line for line in ml.plots.sweep(result, subproblem=1).axes[0].lines}
    label = next(key for key in lines if key.startswith(("equal", "limit")))
    corners = lines[label].get_xydata()
    along = np.linspace(corners[:-1], corners[1:], 20_001).reshape(-1, 2)
    assert np.linalg.norm(along - [0.25, -0.25], axis=1).min() < 2e-3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ml.Lexicographic(order=[0, 0]), "different indices below 2"),
        (lambda: ml.Lexicographic(order=[2, 1]), "different indices below 2"),
        (lambda: ml.Lexicographic(order=["cost"]), "one of f1, f2"),
        (lambda: ml.Lexicographic(allowances=-1), "at least 0"),
        (lambda: ml.Lexicographic(allowances=[[1, 2]]), "allowances must have 1"),
        (lambda: ml.Lexicographic(relative=True), "needs allowances"),
        (lambda: ml.Compromise(p=0.5), "p must be at least 1"),
        (lambda: ml.GoalProgramming(goal=[1, 2, 3]), "goal must have 2"),
        (lambda: ml.GoalProgramming(weights=[1, -1]), "at least 0"),
    ],
)
def test_bad_settings_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        ml.minimize(BOWLS, make())


def test_a_study_file_names_them(tmp_path):
    (tmp_path / "study.toml").write_text(
        """
        problems = ["concave"]
        seeds = 1
        evaluations = 2000
        methods = [
            { name = "Lexicographic", order = [1, 0], points = 3 },
            { name = "Compromise", p = inf, points = 3 },
            { name = "GoalProgramming", goal = [[0.2, 0.2], [0.5, 0.5]], weights = [3, 1] },
        ]
        """
    )
    assert not main(["bench", str(tmp_path / "study.toml"), "--out", str(tmp_path / "out")])
    assert list(pd.read_csv(tmp_path / "out" / "runs.csv").status) == ["ok"] * 3
