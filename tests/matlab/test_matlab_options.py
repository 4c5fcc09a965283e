"""MATLAB's other options, `optimset`, and the problem structure."""

from types import SimpleNamespace

import numpy as np
import pytest

import moolab as ml


def G(x):
    return [2 + ((x - [2, 3]) ** 2).sum(), 5 + ((x - [4, 1]) ** 2).sum() / 4]


PROBLEM = {
    "objective": G,
    "x0": [1, 1],
    "goal": [3, 6],
    "weight": [1, 1],
    "Aineq": [1, 1],
    "bineq": 4,
}


@pytest.mark.parametrize(
    ("name", "value"),
    [("MeritFunction", "singleobj"), ("MaxSQPIter", 9), ("TolConSQP", 1e-8), ("RelLineSrchBnd", 1)],
)
def test_an_option_that_we_lack_is_ignored_with_one_warning(name, value):
    with pytest.warns(UserWarning, match=f"{name} is ignored") as caught:
        found = ml.fgoalattain(PROBLEM, options=ml.optimoptions("fgoalattain", name, value))
    assert len(caught) == 1 and round(found.attainfactor, 4) == 0.1484


@pytest.mark.parametrize(
    ("options", "step"),
    [
        ({"DiffMinChange": 1e-4}, 1e-4),
        ({"DiffMaxChange": 1e-9}, 1e-9),
        ({"FiniteDifferenceStepSize": 1e-5}, 3e-5),
        ({"FiniteDifferenceStepSize": 1e-5, "TypicalX": 10}, 1e-4),
    ],
)
def test_the_difference_step_is_the_one_asked_for(options, step):
    seen = []
    found = ml.fminimax(lambda x: seen.append(x) or [x**2, (x - 2) ** 2], 3, **options)
    assert found.exitflag > 0 and found.x == pytest.approx(1)
    assert np.sort(np.abs(np.array(seen) - 3))[1] == pytest.approx(step, rel=1e-5)


def test_options_are_merged_and_reset_as_in_matlab():
    old = ml.optimset("TolFun", 1e-8, "MaxIter", 5, "Algorithm", "active-set")
    due = {"FunctionTolerance": 1e-8, "MaxIterations": 7, "Algorithm": "sqp"}
    assert ml.optimset(old, ml.optimset("maxiter", 7)) == due
    assert ml.optimoptions("fminimax", old, "MaxIter", 7) == due
    assert "MaxIterations" not in ml.optimset(old, "MaxIter", []) and ml.optimset("fminimax") == {}


def test_a_problem_structure_stands_for_the_arguments():
    whole = PROBLEM | {"Aeq": [], "nonlcon": [], "solver": "fgoalattain", "options": ml.optimset()}
    for problem in (whole, SimpleNamespace(**whole)):
        np.testing.assert_allclose(ml.fgoalattain(problem).x, [2.0694, 1.9306], atol=1e-4)
    assert ml.fminimax({"objective": lambda x: [x, -x], "x0": 5, "lb": 2}).maxfval == 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ml.fgoalattain(PROBLEM | {"solver": "fmincon"}), "solver is 'fmincon'"),
        (lambda: ml.fgoalattain(PROBLEM | {"weights": 1}), "Did you mean 'weight'"),
        (lambda: ml.fgoalattain({"x0": 1}), "no field named objective"),
        (lambda: ml.fgoalattain(G, [1, 1]), "needs both goal and weight"),
        (lambda: ml.fminimax(G), "x0 must hold"),
        (lambda: ml.fgoalattain(PROBLEM, TypicalX=[1, 2, 3]), "TypicalX must hold 1 or 2"),
        (
            lambda: ml.fgoalattain(PROBLEM, DiffMinChange=2, DiffMaxChange=1),
            "at least DiffMinChange",
        ),
        (lambda: ml.optimset({}, "MaxIter"), "'MaxIter' is alone"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()
