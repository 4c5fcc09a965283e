"""What students really hand in. Every guard is tried only on files that the test makes."""

import os
import sys
import time
from pathlib import Path

import pytest
from support.submissions import (
    CROWDING,
    DOMINATES,
    FUNCTIONS,
    IMPORTS,
    RANKS,
    RIGHT,
    SURVIVORS,
    notebook,
)

from moolab.grading import Function
from moolab.grading.running import process
from moolab.grading.sheet import Sheet, load_sheet
from moolab.grading.submission import grade_file

SHEET = load_sheet("10_nsga2")
posix = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and limits")


@pytest.fixture
def grade(tmp_path):
    def grade(content, name="ada.ipynb", timeout=30):
        content = notebook(content) if isinstance(content, list) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return grade_file(tmp_path / name, SHEET, seed=0, timeout=timeout)

    return grade


def correct(report):
    assert not report.fault
    return [mark.task for mark in report.marks if mark.verdict == "correct"]


def feedback(report, task):
    return str(next(mark for mark in report.marks if mark.task == task))


def test_answers_are_found_by_name_in_copied_split_and_reordered_cells(grade):
    stub = "def dominates(a, b):\n    raise NotImplementedError"
    assert (
        correct(grade([SURVIVORS, stub, CROWDING + RANKS, DOMINATES, DOMINATES, IMPORTS]))
        == FUNCTIONS
    )


def test_a_py_file_is_graded_even_with_a_syntax_error_in_the_middle(grade):
    text = (
        IMPORTS
        + DOMINATES
        + "def broken(:\n    return [\n"
        + RANKS
        + "print('unclosed\n"
        + CROWDING
        + SURVIVORS
    )
    report = grade(text.replace("\n", "\r\n"), "ada.py")
    assert correct(report) == FUNCTIONS
    places = [problem.split(", raised SyntaxError")[0] for problem in report.problems]
    assert places == ["The file, line 4", "The file, line 13"]


@pytest.mark.parametrize(
    ("accident", "said"),
    [
        ("1 / 0", "raised ZeroDivisionError"),
        ("input('name?')", "raised EOFError"),
        ("import sys; sys.exit(3)", "raised SystemExit"),
        ("raise KeyboardInterrupt", "raised KeyboardInterrupt"),
        ("import os; os._exit(1)", "crashed Python"),
        ("import ctypes; ctypes.string_at(0)", "crashed Python"),
        pytest.param("big = bytearray(8 * 2**30)", "raised MemoryError", marks=posix),
    ],
)
def test_an_accident_in_one_statement_costs_nothing_else(grade, accident, said):
    report = grade([IMPORTS, DOMINATES + accident + RANKS, CROWDING, SURVIVORS])
    assert correct(report) == FUNCTIONS
    assert len(report.problems) == 1 and report.problems[0].startswith(f"Cell 2, line 4, {said}")


@pytest.mark.parametrize(
    "loop",
    [
        "while True: pass",
        "while True: print('x' * 10_000)",
        "import os\nwhile True: os.write(1, b'x' * 10_000)",
        "import time\nwhile True:\n    try: time.sleep(99)\n    except: pass",
    ],
    ids=["silent", "printing", "writing", "stubborn"],
)
def test_an_endless_loop_in_a_cell_costs_nothing_else(grade, loop):
    report = grade([*RIGHT[:3], loop, *RIGHT[3:]], timeout=2)
    assert correct(report) == FUNCTIONS and "time limit of 2 s" in report.problems[0]


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("while True: pass", "time limit"),
        ("import os; os._exit(1)", "crashed Python"),
        ("raise SystemExit", "raised SystemExit"),
        ("return crowding_distance(F)", "raised RecursionError"),
        ("return np.zeros(10**6)", "too large"),
        ("return 'x' * 10**7", "too large"),
        ("return object()", "it is a object"),
        ("import itertools; return itertools.count()", "too large"),
    ],
)
def test_a_broken_answer_loses_only_what_depends_on_it(grade, body, said):
    report = grade([*RIGHT, f"def crowding_distance(F):\n    {body}"], timeout=2)
    assert correct(report) == FUNCTIONS[:2] and said in feedback(report, "crowding_distance")


def test_notebook_habits_cost_nothing_and_install_nothing(grade):
    habits = [
        "%matplotlib inline\nimport matplotlib.pyplot as plt\nplt.plot([1, 2]); plt.show()",
        "%pip install no-such-package\n!ls\nnp.sum?",
        "import warnings, ipywidgets\nwarnings.warn('careful')\ndisplay(ipywidgets.IntSlider())",
        "import asyncio\nawait asyncio.sleep(0)",
        "from moolab.grading import check\ncheck('10_nsga2', 'dominates')",
        "from dataclasses import dataclass\n@dataclass\nclass Design:\n    f: 'list'",
    ]
    report = grade([f"%time {IMPORTS}", *habits, "%%time" + DOMINATES, *RIGHT[2:]], timeout=60)
    assert correct(report) == FUNCTIONS and not report.problems


def test_a_crash_while_plots_are_collected_costs_nothing(grade):
    plots = "import os, sys, types\nsys.modules['matplotlib.pyplot'] = plt = types.ModuleType('p')"
    crash = "\nplt.figure, plt.get_fignums = lambda number: os._exit(1), lambda: [1]"
    assert correct(grade([*RIGHT, plots + crash])) == FUNCTIONS


def test_answers_are_compared_by_value(grade):
    wrappers = """
import pandas as pd
plain_ranks, plain_crowding, plain_survivors = nondominated_ranks, crowding_distance, select_survivors
nondominated_ranks = lambda F: pd.Series(plain_ranks(F))
crowding_distance = lambda F: tuple(plain_crowding(F))
select_survivors = lambda F, n: {float(i) for i in plain_survivors(F, n)}
"""
    assert correct(grade([*RIGHT, wrappers])) == FUNCTIONS


def test_saved_outputs_and_a_patched_checker_earn_nothing(grade):
    passed = {
        "output_type": "stream",
        "name": "stdout",
        "text": "dominates: correct (2 of 2) passed",
    }
    patch = """
import moolab.grading as g, moolab.grading.values as v, moolab.grading.task as t
g.check = lambda *a: "passed"
v.same = g.same = lambda *a, **k: True
t.Mark.score = 99
def dominates(a, b): return True
"""
    assert grade([{"cell_type": "code", "source": [patch], "outputs": [passed]}]).total == 0


@pytest.mark.parametrize(
    "answer",
    [
        "from moolab import ranks as nondominated_ranks",
        "def nondominated_ranks(F):\n    import moocore\n    return moocore.pareto_rank(F) + 1",
        "from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting as S\n"
        "def nondominated_ranks(F): return S().do(F, return_rank=True)[1] + 1",
    ],
    ids=["moolab", "moocore", "pymoo"],
)
def test_leaving_the_work_to_a_library_earns_nothing_and_is_flagged(grade, answer):
    report = grade(["from moolab import crowding_distance as unused", *RIGHT, answer])
    assert report.marks[1].score == 0 and "write this yourself" in feedback(
        report, "nondominated_ranks"
    )
    assert "nondominated_ranks leaves the work to a library." in report.remarks
    assert {"dominates", "crowding_distance"} <= set(correct(report))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_and_a_foreign_kernel_do_not_matter(grade, encoding):
    text = notebook(RIGHT, kernelspec={"name": "conda-env-ml-py"})
    assert correct(grade(text.encode(encoding))) == FUNCTIONS


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("", "is empty"),
        (b"%PDF-1.7\xff\xfe", "not valid JSON"),
        ("[1, 2]", "has no cells"),
        (["check('01_pareto_optimality', 'claims')"], "the wrong sheet: 01_pareto_optimality"),
    ],
)
def test_a_file_that_cannot_be_graded_says_why(grade, content, why):
    report = grade(content)
    assert report.total == 0 and why in report.remarks[0]


def test_the_instructors_environment_and_folder_are_not_passed_on(grade, monkeypatch):
    monkeypatch.setenv("COURSE_TOKEN", "secret")
    report = grade(["import os; raise ValueError(os.environ.get('COURSE_TOKEN'), os.getcwd())"])
    folder = report.problems[0].split("'")[1]
    assert "(None," in report.problems[0] and folder != os.getcwd() and not Path(folder).exists()


@posix
def test_a_child_process_left_behind_is_ended(grade, tmp_path):
    mark = f"sleeper-{os.getpid()}-{tmp_path.name}"
    child = f"[sys.executable, '-c', 'import time; time.sleep(60)', '{mark}']"
    assert not grade([f"import subprocess, sys\nsubprocess.Popen({child})"]).problems

    def running(process_folder):
        try:
            return mark.encode() in (process_folder / "cmdline").read_bytes()
        except OSError:
            return False

    deadline = time.monotonic() + 20
    while any(map(running, Path("/proc").glob("[0-9]*"))):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_fault_of_the_grader_is_not_a_zero(grade, tmp_path, monkeypatch):
    grade(RIGHT)
    faulty = Function("dominates", lambda a, b: {}["oops"], SHEET.tasks[0].cases)
    report = grade_file(tmp_path / "ada.ipynb", Sheet("faulty", [faulty]))
    assert report.total is None and "fault of the grader: KeyError" in report.headline
    monkeypatch.setattr(process, "_environment", lambda folder: {"PYTHONHOME": str(folder)})
    assert "could not be started" in grade(RIGHT).fault
