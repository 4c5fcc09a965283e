"""Nobody is left stuck: every task of the course has hints and a place to read up."""

import re

import nbformat
import pytest

from moolab.course import CHECKS, ROOT
from moolab.grading import Written
from moolab.grading.sheet import load_sheet

SHEETS = sorted(path.stem for path in CHECKS.glob("[!_]*.py"))
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))


def sources(path, kind):
    return [
        cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind
    ]


@pytest.mark.parametrize("name", SHEETS)
def test_every_task_has_hints_and_points_to_a_section_that_exists(name):
    for task in load_sheet(name).tasks:
        assert len(set(task.hints)) >= 2, task.name
        assert not isinstance(task, Written) or len(task.good_answer) >= 2, task.name
        number, heading = re.match(r'lesson (\d\d), "(.+?)"', task.see).groups()
        [lesson] = ROOT.glob(f"notebooks/{number}_*.ipynb")
        headings = re.findall(r"(?m)^#+ (.+)$", "\n".join(sources(lesson, "markdown")))
        assert heading in headings, task.name


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_says_how_to_get_hints_and_the_solution(name):
    opening = sources(ROOT / "exercises" / f"{name}.ipynb", "markdown")[0]
    assert "hint(" in opening and "moolab lab --solutions" in opening


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_formulas_a_folded_answer_no_assert_and_a_test_of_its_claims(path):
    prose = "\n".join(sources(path, "markdown"))
    assert "$$" in prose and "<details>" in prose
    assert not re.search(r"(?m)^\s*assert\b", "\n".join(sources(path, "code")))
    assert (ROOT / "tests" / "lessons" / f"test_lesson_{path.name[:2]}.py").is_file()
