"""Any model of the brief that is equivalent to ours passes, and no other does."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import differential_evolution, minimize
from support.marking import assert_verdict, mark, sheet_named, verdicts

from moolab.grading.answers import Namespace

SHEET = "20_project_from_words_to_a_front"


def physics(D, t, walls=2, modulus=210e9, force=1500):
    """Mass, sway and stress, in SI units."""
    d = D - walls * t
    inertia = np.pi * (D**4 - d**4) / 64
    return (
        7850 * 5 * np.pi * (D * D - d * d) / 4,
        force * 125 / (3 * modulus * inertia),
        force * 5 * D / 2 / inertia,
    )


METRES = {
    "design": lambda D, t: (D / 1000, t / 1000),
    "objectives": lambda x: physics(*x)[:2],
    "bounds": [(0.1, 0.25), (0.002, 0.01)],
    "constraints": lambda x: [physics(*x)[2] - 160e6, x[0] - 60 * x[1]],
}
RADII = {
    "design": lambda D, t: [D / 2 - t, D / 2],
    "objectives": lambda x: [x[0] ** 4 - x[1] ** 4, np.log(x[1] ** 2 - x[0] ** 2)],
    "bounds": [(0, None), (50, 125)],
    "constraints": lambda x: [
        max(2 - (x[1] - x[0]), x[1] - x[0] - 10),
        *METRES["constraints"]((x[1] / 500, (x[1] - x[0]) / 1000)),
    ],
}
RATIO = {
    "design": lambda D, t: np.array([[D / t], [t]]),
    "objectives": lambda x: np.round(
        np.multiply(physics(x[0] * x[1] / 1e3, x[1] / 1e3)[:2], [1, 1e3]), 3
    ),
    "bounds": np.array([[1, 60], [2, 10]]),
    "constraints": lambda x: (
        physics(x[0] * x[1] / 1e3, x[1] / 1e3)[2] / 160e6 - 1,
        abs(x[0] * x[1] - 175) - 75,
    ),
}


def marked(task, model, **changes):
    in_the_cell, graded = (
        sheet_named(SHEET).mark(task, Namespace(model | changes), s) for s in (None, 3)
    )
    assert in_the_cell.score == graded.score
    return in_the_cell


@pytest.mark.parametrize("model", [METRES, RADII, RATIO])
@pytest.mark.parametrize("task", ["design", "objectives", "constraints"])
def test_an_equivalent_model_passes(task, model):
    assert marked(task, model)


@pytest.mark.parametrize(
    ("task", "answer", "said"),
    [
        ("design", lambda D, t: [D], "same variables"),
        ("design", lambda D, t: [D, t, 5000], "too many variables"),
        ("design", lambda D, t: {"D": D}, "list of numbers"),
        ("objectives", lambda x: physics(*x), "not two objectives"),
        ("objectives", lambda x: physics(*x)[::2], "a limit taken for an objective"),
        ("objectives", lambda x: physics(*x, walls=1)[:2], "the wall counted once"),
        ("objectives", lambda x: [physics(*x)[0], 1 / physics(*x)[1]], "that is maximized"),
        ("objectives", lambda x: [x[0] * x[1], physics(*x)[1]], "is lighter than"),
        ("objectives", lambda x: x[2], "IndexError"),
        ("constraints", lambda x: -np.array(METRES["constraints"](x)), "SciPy's sign"),
        ("constraints", lambda x: x[0] - 60 * x[1], "its stress in MPa is"),
        ("constraints", lambda x: physics(*x)[2] - 160e6, "its ratio of diameter to wall is"),
        ("constraints", lambda x: [physics(*x)[2] - 160, x[0] - 60 * x[1]], "The brief allows"),
        ("constraints", lambda x: [physics(*x)[2] - 165e6, x[0] - 60 * x[1]], "its stress"),
    ],
)
def test_another_model_is_told_where_it_differs(task, answer, said):
    found = marked(task, METRES, **{task: answer})
    assert found.score < found.points and said in " ".join(str(found).split())


@pytest.mark.parametrize(
    "bounds", [[(0.1, 0.3), (0.002, 0.01)], [(100, 250), (2, 10)], ..., [0.1, 0.25]]
)
def test_the_bounds_count(bounds):
    assert not marked("constraints", METRES, bounds=bounds)


def test_a_refused_post_comes_with_the_numbers_that_show_a_slip_of_units():
    found = marked("constraints", METRES, bounds=[(100, 250), (2, 10)])
    assert "design gives [0.11, 0.007]" in found.notes[0]
    found = marked("constraints", METRES, constraints=lambda x: physics(*x)[2] - 160)
    assert "the stress is only 136.7 MPa" in found.notes[0]


def test_the_sheets_sample_post():
    mass, sway, _ = physics(0.2, 0.005)
    assert (round(mass), round(1000 * sway, 1)) == (120, 20.4)


def test_the_model_needs_its_design():
    assert "Write design first" in str(mark(SHEET, "objectives", METRES["objectives"]))


def room(x, limit=np.inf):
    _, sway, stress = physics(x[0] / 1000, x[1] / 1000)
    return [1 - stress / 160e6, 1 - x[0] / x[1] / 60, 1 - 1000 * sway / limit]


def slsqp(value, limit=np.inf, constrained=True):
    return minimize(
        lambda x: value(*physics(*x / 1000)[:2]),
        [240, 9],
        method="SLSQP",
        bounds=[(100, 250), (2, 10)],
        constraints=[{"type": "ineq", "fun": partial(room, limit=limit)}] * constrained,
        tol=1e-12,
    ).x


def score(w, mass, sway):
    return w * mass / 100 + (1 - w) * sway / 0.02


def evolved(w):
    def penalized(x):
        return score(w, *physics(*x / 1000)[:2]) + 100 * np.maximum(0, -np.array(room(x))).sum(
            axis=0
        )

    box = [(100, 250), (2, 10)]
    return differential_evolution(
        penalized, box, seed=1, tol=1e-5, vectorized=True, updating="deferred", polish=False
    ).x


test_weighted_sum = verdicts(
    SHEET,
    "weighted_sum",
    (lambda w: slsqp(partial(score, w)), None),
    (lambda w: slsqp(partial(score, w)).round(2).tolist(), None),
    (evolved, None),
    (lambda w: slsqp(partial(score, 1 - w)), ["the weight on the wrong objective"]),
    (
        lambda w: slsqp(lambda mass, sway: w * mass + (1 - w) * 1000 * sway),
        ["objectives not scaled"],
    ),
    (lambda w: slsqp(lambda mass, sway: score(w, mass / 1000, sway)), ["one term far too large"]),
    (lambda w: slsqp(lambda mass, sway: score(w, mass, sway / 1000)), ["one term far too large"]),
    (lambda w: slsqp(partial(score, w)) / 1000, ["metres"]),
    (lambda w: slsqp(partial(score, w), constrained=False), ["a post that breaks the brief"]),
)
test_epsilon_constraint = verdicts(
    SHEET,
    "epsilon_constraint",
    (lambda limit: slsqp(lambda mass, sway: mass / 100, limit), None),
    (lambda limit: slsqp(lambda mass, sway: np.log(mass), 0.999 * limit), None),
    (lambda limit: slsqp(lambda mass, sway: mass / 100 + 1e-4 * sway, limit).round(3), None),
    (lambda limit: slsqp(lambda mass, sway: mass / 100, limit)[::-1], ["the wall first"]),
    (lambda limit: slsqp(lambda mass, sway: mass / 100 + 20 * sway, limit), []),
    (lambda limit: slsqp(lambda mass, sway: mass / 100, 1.05 * limit), []),
    (
        lambda limit: slsqp(lambda mass, sway: mass / 100, 1000 * limit),
        [],
    ),
)


def test_only_the_lightest_good_tube_is_recommended():
    tubes = [(D, t / 2) for D in range(100, 251, 10) for t in range(4, 21)]
    good = [tube for tube in tubes if min(room(tube, 25)) > -1e-9]
    lightest = min(good, key=lambda tube: physics(*np.divide(tube, 1000))[0])
    assert [tube for tube in tubes if mark(SHEET, "recommended", tube)] == [lightest]
    assert_verdict(SHEET, "recommended", (210, 3), ["a limit not checked"])
