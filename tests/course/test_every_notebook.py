"""What holds for every lesson, sheet and solution."""

import re
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from moolab.course import ROOT
from moolab.grading.assign import make_sheet
from moolab.grading.sheet import load_sheet
from moolab.grading.submission import grade_file

LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))
SOLUTIONS = sorted(ROOT.glob("solutions/*.ipynb"))
SHEETS = sorted(ROOT.glob("exercises/*.ipynb"))


def each(paths):
    return pytest.mark.parametrize(
        "path", paths, ids=lambda path: f"{path.parent.name}/{path.stem}"
    )


def is_project(path):
    """A project is a longer sheet, with no lesson of its own."""
    return "project" in path.stem


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def test_every_lesson_but_the_first_has_a_sheet_a_solution_and_checks():
    projects = [path.stem for path in SHEETS if is_project(path)]
    names = sorted([path.stem for path in LESSONS[1:]] + projects)
    assert [path.stem for path in SHEETS] == names
    assert [path.stem for path in SOLUTIONS] == names
    assert sorted(path.stem for path in ROOT.glob("exercises/checks/[!_]*.py")) == names


@each(SOLUTIONS)
def test_the_sheet_is_in_step_with_its_solution(path):
    sheet = (ROOT / "exercises" / path.name).read_text(encoding="utf-8")
    assert sheet == make_sheet(path), "run `moolab assign`"


@each(SOLUTIONS)
def test_the_solution_earns_full_marks(path):
    report = grade_file(path, load_sheet(path.stem), seed=0, timeout=60)
    assert report.total == report.points > 0, report
    assert not report.problems and not report.remarks, report


@each(SHEETS)
def test_the_untouched_sheet_earns_nothing(path):
    report = grade_file(path, load_sheet(path.stem), seed=0, timeout=60)
    assert {mark.verdict for mark in report.marks} == {"not attempted"}, report
    assert report.total == 0 and not report.problems, report


@each(SHEETS)
def test_the_untouched_sheet_runs_and_each_task_has_a_check_cell(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    said = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    tasks = [task.name for task in load_sheet(path.stem).tasks]
    assert re.findall(r"^(\w+): not attempted", said, re.M) == tasks
    assert 3 <= len(tasks) <= (8 if is_project(path) else 6)


@each(LESSONS + SOLUTIONS)
def test_outputs_are_saved_without_widgets_warnings_or_paths(path):
    text = path.read_text(encoding="utf-8")
    assert "vnd.jupyter.widget" not in text, "run tools/refresh.py"
    assert not re.search(r'"stderr"|site-packages|/tmp/|/home/|/root/|0x[0-9a-f]{8,}>', text)
    counts = [cell.execution_count for cell in cells(path, "code")]
    assert counts == list(range(1, len(counts) + 1)), "run tools/refresh.py"


@each(LESSONS)
def test_a_lesson_has_an_explorer_with_a_saved_picture(path):
    shown = [o.get("data", {}) for cell in cells(path, "code") for o in cell.outputs]
    explorers = [data for data in shown if data.get("text/plain", "").startswith("<Explorer")]
    assert explorers and all("image/png" in data for data in explorers)


@each(LESSONS + SOLUTIONS + SHEETS)
def test_links_lead_to_files_that_a_student_has(path):
    for cell in cells(path, "markdown"):
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", cell.source):
            linked = (path.parent / target).resolve()
            assert linked.is_file() and linked.parent.name in ("notebooks", "exercises"), target


def test_assign_finds_nothing_to_do():
    command = [sys.executable, "-m", "moolab", "assign", "--check"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0
