"""Each kind of table in the shared stock is what its name says, on every seed."""

import numpy as np
import pytest

from moolab.course import CHECKS
from moolab.grading import Function, stock
from moolab.grading.sheet import load_sheet
from moolab.grading.stock import ALL_TIES, KINDS, Stock


def most_alike(F):
    return max(np.unique(f, return_counts=True)[1].max() for f in F.T)


def has_copies(F):
    return len(np.unique(F, axis=0)) < len(F)


def is_front(F):
    return not any((a <= b).all() and (a < b).any() for a in F for b in F)


IS_OF_KIND = {
    stock.WHOLE: lambda F: (F.round() == F).all(),
    stock.FRACTIONS: lambda F: (F.round() != F).any(),
    stock.NEGATIVE: lambda F: (F < 0).any(axis=0).all(),
    stock.SCALES: lambda F: np.ptp(F, axis=0).max() > 1000 * np.ptp(F, axis=0).min(),
    stock.NEAR_TIES: lambda F: 0 < np.diff(np.sort(F, axis=0), axis=0).min() < 1e-9,
    stock.TIES: lambda F: most_alike(F) >= 2 and not has_copies(F),
    stock.TIES_OF_THREE: lambda F: most_alike(F) >= 3 and not has_copies(F),
    stock.COPIES: has_copies,
    stock.SMALLEST: lambda F: len(F) <= 3,
}


@pytest.mark.parametrize("seed", range(10))
def test_every_kind_and_every_number_of_objectives_is_drawn(seed):
    cases = Stock(objectives=(1, 5))(np.random.default_rng(seed))
    for kind in KINDS:
        assert all(IS_OF_KIND[kind](F) for (F,) in cases[kind]), kind
        assert kind in ALL_TIES or all(most_alike(F) == 1 for (F,) in cases[kind]), kind
    shapes = {F.shape for group in cases.values() for (F,) in group}
    assert {m for _, m in shapes} == {1, 2, 3, 4, 5} and {1, 2, 20} <= {n for n, _ in shapes}


@pytest.mark.parametrize("seed", range(10))
def test_what_a_task_rules_out_is_never_drawn(seed):
    fronts = Stock(rows=(2, 9), front=True, without=[stock.COPIES], valid=lambda F: F[0, 0] != 0)
    tables = [F for group in fronts(np.random.default_rng(seed)).values() for (F,) in group]
    assert all(is_front(F) and not has_copies(F) and F[0, 0] and 2 <= len(F) <= 9 for F in tables)
    assert any(most_alike(F) > 1 for F in tables)


def test_each_objective_in_turn_is_all_that_parts_two_rows():
    cases = Stock()(np.random.default_rng(0))
    steps = [(F[0] - F[-1]).tolist() for (F,) in cases["more objectives"] if len(F) == 2]
    assert all(step in steps for step in np.eye(5).tolist())
    assert any(np.allclose(F, F[0]) and (F[0] > F[1]).all() for (F,) in cases[stock.NEAR_TIES])


def test_a_kind_with_no_valid_case_is_named():
    with pytest.raises(ValueError, match="'negative values'"):
        Stock(valid=lambda F: (F >= 0).all())(np.random.default_rng(0))


#: A project's functions take designs or whole problems, which are not the stock's tables.
OF_LESSONS = [path for path in sorted(CHECKS.glob("[!_]*.py")) if "project" not in path.stem]


@pytest.mark.parametrize("path", OF_LESSONS, ids=lambda path: path.stem)
def test_every_function_of_a_lessons_sheet_draws_on_the_stock_and_shows_its_working(
    path, monkeypatch
):
    drawn, draw = [], Stock._places
    monkeypatch.setattr(Stock, "_places", lambda *args: drawn.append(args[2]) or draw(*args))
    for task in load_sheet(path).tasks:
        if isinstance(task, Function):
            drawn.clear()
            assert all(list(task.working(*case.args)) for case in task.own_cases), task.name
            assert len(set(drawn)) >= 3, task.name
