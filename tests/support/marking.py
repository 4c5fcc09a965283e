"""Marking one answer in this process, as a check cell and the grader do."""

import os
import zlib
from copy import deepcopy
from functools import cache

import numpy as np
import pytest

from moolab.grading.answers import Namespace, attempt
from moolab.grading.sheet import load_sheet

#: Each test has instructor's seeds of its own. MOOLAB_SEEDS=30 gives each that many.
N_SEEDS = int(os.environ.get("MOOLAB_SEEDS", "1"))

sheet_named = cache(load_sheet)


def mark(sheet, task, answer, seed=None):
    return sheet_named(sheet).mark(task, Namespace({task: answer}), seed)


def one_mark(sheet, task, answer):
    """The check cell's mark. The grader must give the same, and a failing input must fail again."""
    in_the_cell = mark(sheet, task, answer)
    first = zlib.crc32(os.environ.get("PYTEST_CURRENT_TEST", "").encode())
    for seed in range(first, first + N_SEEDS):
        graded = mark(sheet, task, answer, seed)
        assert graded.score == in_the_cell.score, (seed, graded)
        assert graded.mistakes == in_the_cell.mistakes, (seed, graded)
        assert not (graded and "It fails on" in str(graded)), (seed, graded)
    if in_the_cell.failure and "time limit" not in in_the_cell.failure.got:
        function = sheet_named(sheet).task(task)
        args = eval(in_the_cell.failure.call, {"np": np, task: lambda *args: args})
        case, reply = function.case(args), attempt(lambda: answer(*deepcopy(args)), 5)
        assert reply.status != "ok" or not function.accepts(reply.value, case), in_the_cell
    return in_the_cell


def assert_full_marks(sheet, task, answer):
    found = one_mark(sheet, task, answer)
    assert found.verdict == "correct", found


def assert_named(sheet, task, answer, mistake):
    """The answer loses points, and the feedback names this mistake."""
    found = one_mark(sheet, task, answer)
    assert found.score < found.points and mistake in dict(found.mistakes), found


def assert_verdict(sheet, task, answer, names):
    """With `names` None, full marks. Otherwise it loses points, and exactly those are named."""
    found = one_mark(sheet, task, answer)
    assert (found.verdict == "correct") == (names is None), found
    assert found.verdict != "not attempted" and not found.borrowed, found
    assert sorted(dict(found.mistakes)) == sorted(names or []), found


def verdicts(sheet, task, *answers):
    """A test of rows (answer, names), as `assert_verdict` takes them."""
    ids = [
        f"{i}-{'right' if n is None else '+'.join(n) or 'wrong'}"
        for i, (_, n) in enumerate(answers)
    ]

    @pytest.mark.parametrize(("answer", "names"), answers, ids=ids)
    def test(answer, names):
        assert_verdict(sheet, task, answer, names)

    return test
