"""Every mutant of the solution of 10_nsga2 either loses marks or behaves like the solution.

Behaviour is compared on all the small inputs that the sheet allows, not on the checks' own cases.
"""

import itertools
import runpy

import numpy as np
import pytest

from moolab.course import ROOT
from moolab.grading.sheet import GRADING, load_sheet

TOOL = runpy.run_path(str(ROOT / "tools" / "mutants.py"))
SHEET = load_sheet("10_nsga2")
UNITS = (1 / 8, 1, 100)
GRID = np.array(list(itertools.product([-1.0, 0, 1], repeat=2)))
CUBE = np.array(list(itertools.product([-1.0, 0, 1], repeat=3)))


def tables(points, size):
    return map(np.array, itertools.product(points, repeat=size))


def fronts():
    """Every order of up to four designs, in each unit, with and without a constant objective."""
    front = np.array([[0.0, 7], [1, 3], [3, 2], [4, -1]])
    for size, unit in itertools.product((2, 3, 4), UNITS):
        for F in map(np.array, itertools.permutations(unit * front, size)):
            yield from (F, np.insert(F, 1, 5, axis=1))


INPUTS = {
    "dominates": [(u * a, u * b) for u in UNITS for P in (GRID, CUBE) for a, b in tables(P, 2)],
    "nondominated_ranks": [(F,) for size in (1, 2, 3) for F in tables(GRID, size)],
    "crowding_distance": [(F,) for F in fronts()],
    "select_survivors": [
        (np.column_stack([[0.0, 1, 3, 7, 12], f2]), n)
        for f2 in itertools.permutations([0, 2, 3, 8, 9])
        for n in range(1, 6)
    ],
}


@pytest.fixture(scope="module")
def solution():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(GRADING, "1")
        return TOOL["solution_of"](SHEET)


@pytest.mark.parametrize("name", INPUTS)
def test_the_checks_catch_every_mutant_that_changes_behaviour(name, solution):
    names, functions = solution
    task = SHEET.task(name)
    mutants = [*TOOL["mutants"](task, names, functions[name]), *TOOL["careless"](task, names)]
    assert len(mutants) >= 25
    assert TOOL["Mutant"](task, "none", TOOL["Namespace"](names)).survives()
    cases = [task.case(args) for args in INPUTS[name]]
    assert [m.change for m in mutants if m.survives() and m.wrong_on(cases)] == []
