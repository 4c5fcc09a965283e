"""A notebook earns what its check cells show after "Restart and run all"."""

import json
from dataclasses import replace

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from support.classes import CHECKS
from support.submissions import RIGHT, notebook, write, zipped

from moolab.cli import main
from moolab.course import ROOT
from moolab.grading import Example
from moolab.grading.assign import handout, make_sheet
from moolab.grading.cells import read_cells
from moolab.grading.running import process
from moolab.grading.running.folder import files_beside
from moolab.grading.running.kernel import Kernel
from moolab.grading.running.process import Containment
from moolab.grading.sheet import Sheet, load_sheet
from moolab.grading.submission import grade_file
from moolab.grading.task import Mark
from moolab.grading.written import with_markdown

NSGA2 = load_sheet("10_nsga2")
CHECK = "from moolab.grading import check"


def checks(*tasks, sheet="10_nsga2"):
    return "\n".join(f"check({sheet!r}, {task!r})" for task in tasks)


def saved(cells):
    cells = [new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    return nbformat.writes(new_notebook(cells=cells))


@pytest.fixture
def quiz(tmp_path):
    return load_sheet(write(tmp_path, {"checks/quiz.py": CHECKS}) / "checks/quiz.py")


@pytest.fixture
def grade(tmp_path, quiz):
    def grade(cells, files=(), sheet=quiz, **options):
        folder = write(tmp_path / "ada" / "week", {"hw.ipynb": notebook(cells), **dict(files)})
        modules = {name: folder / name for name in files}
        report = grade_file(folder / "hw.ipynb", sheet, seed=0, modules=modules, **options)
        assert not report.fault
        return report

    return grade


FILES = {
    "helper.py": "def six(): return 6",
    "lib.ipynb": saved(["%matplotlib inline", "def from_lib(): return 6"]),
    "src/tools.py": "v = 6",
    "data/d.csv": "a\n6\n",
    "../above.txt": "6",
    "twice.py": "doubled = 2 * base",
    "packed.zip": zipped({"packed.txt": "6"}),
}
#: Each leaves 6 in `A`.
HABITS = [
    ["%run helper.py", "A = six()"],
    ["%run lib.ipynb", "A = from_lib()"],
    ["base = 3", "%run -i twice", "A = doubled"],
    ["%%writefile new.py\nv = 6", "from new import v as A"],
    ["%%writefile helper.py\nv = 6", "from helper import v as A"],
    ["%%capture\n%%time\nA = 6"],
    ["%%capture out\n%%time\nprint(6)", "A = int(out.stdout[0])"],
    ["A = %time 3 + 3"],
    ["A = 6", "%%timeit -n 2 -r 2\nA = 5"],
    ["def timed(n):\n    %timeit -n2 -r2 n + 1\n    return n\nA = timed(6)"],
    ["%matplotlib inline\n%config InlineBackend.figure_format = 'retina'\nA = 6"],
    ["from src.tools import v as A"],
    ["A = int(open('../above.txt').read())"],
    ["%cd data", "A = int(open('d.csv').read()[2])", "cd .."],
    ["!mkdir made", "%%writefile made/m.py\nv = 6", "from made.m import v as A"],
    ["n = 6\nlines = !echo {n}\nA = int(lines[0])"],
    [
        "import sys\n!{sys.executable} -m zipfile -e packed.zip .\nA = int(open('packed.txt').read())"
    ],
    ["import asyncio\ntask = asyncio.create_task(asyncio.sleep(0, 6))\nA = await task"],
    ["task = asyncio.ensure_future(asyncio.sleep(0, 6))", "A = await task"],
    ["2 * 3", "A = _"],
    ["kept = 6\n%store kept\ndel kept\n%store -r kept\nA = kept"],
    [
        "import io\nold, sys.stdout = sys.stdout, io.StringIO()\nprint(6)\n"
        "A = int(sys.stdout.getvalue())\nsys.stdout = old"
    ],
    ["import inspect\ndef f():\n    pass  # 6\nA = int(inspect.getsource(f).split()[-1])"],
    ["from __future__ import annotations", "def f(x: Unknown): return 6\nA = f(1)"],
    [
        "%load_ext autoreload\n%autoreload 2",
        "%%writefile r.py\ndef f(): return 55",
        "from r import f",
        "%%writefile r.py\ndef f(): return 6",
        "A = f()",
        "%autoreload 0",
    ],
    ["%pylab inline\nA = int(sqrt(36))"],
]
ALL_HABITS = [
    "found = []",
    *(cell for habit in HABITS for cell in ["A = 0", *habit, "found.append(A)"]),
    f"assert found == [6] * {len(HABITS)}, found\nsix = 6",
]


@pytest.mark.parametrize("sandbox", [True, False])
def test_habits_work_beside_the_students_files_and_leave_those_unchanged(grade, sandbox, tmp_path):
    report = grade(ALL_HABITS, FILES, containment=Containment(sandbox), timeout=60)
    assert not report.problems and report.total == 2
    assert (tmp_path / "ada/week/helper.py").read_text() == FILES["helper.py"]


def test_the_same_habits_work_in_a_real_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    folder = write(tmp_path / "week", FILES)
    real = nbformat.reads(saved([*ALL_HABITS, "six"]), 4)
    NotebookClient(real, resources={"metadata": {"path": folder}}).execute()
    assert real.cells[-1].outputs[0].data["text/plain"] == "6"


@pytest.mark.parametrize(
    ("cells", "files"),
    [
        (["%run helper.py"], {"helper.py": "\n".join(RIGHT)}),
        (["%run lib.ipynb"], {"lib.ipynb": notebook(RIGHT)}),
        (["%%writefile own.py\n" + "\n".join(RIGHT), "from own import *"], {}),
        (["from src.helper import *"], {"src/helper.py": "\n".join(RIGHT)}),
    ],
)
def test_right_functions_in_another_file_earn_full_marks(grade, cells, files):
    assert grade(cells, files, NSGA2).total == 12


def test_every_way_to_install_succeeds_and_does_nothing(grade):
    ways = [
        "%pip install absent\n%conda install absent\n%matplotlib widget",
        "pip install absent",
        "said = !pip install absent && conda install absent && python -m pip install absent\n"
        "assert not said, said",
        "import subprocess, sys\n"
        "assert not subprocess.check_output([sys.executable, '-m', 'pip', 'install', 'absent'])",
        "import pip\nassert pip.main(['install', 'absent']) == 0",
    ]
    assert not grade(ways).problems


def test_a_file_named_outside_the_workers_folder_is_left_out(tmp_path, quiz):
    write(tmp_path, {"hw.py": "six = int(open(__file__[:2]).read())", "6": "6"})
    names = ["hw", "hw/under a file", str(tmp_path / "planted"), "../" * 30 + "x"]
    report = grade_file(tmp_path / "hw.py", quiz, modules=dict.fromkeys(names, tmp_path / "6"))
    assert report.total == 2 and not (tmp_path / "planted").exists()


@pytest.mark.parametrize(
    "later",
    [
        "def crowding_distance(F):\n    return np.ones(len(F))",
        "crowding_distance = crowding_distance(np.eye(3))",
        "%reset -f",
    ],
)
def test_an_answer_counts_as_it_stood_at_its_check(grade, later):
    tasks = [task.name for task in NSGA2.tasks]
    report = grade([CHECK, *RIGHT, checks(*tasks), later], sheet=NSGA2)
    assert report.total == 12
    for mark in report.marks[2:4]:  # the second only calls what was changed
        assert "as it stood at its check (cell 7)" in mark.notes[-1]
    assert bool(report.marks[0].notes) == (later == "%reset -f")


def test_an_answer_counts_as_it_stood_at_the_end_if_that_is_more(grade):
    report = grade([CHECK, "six = 5", checks("six", sheet="quiz"), "six = 6"])
    assert report.total == 2 and "as it stood at the end" in report.marks[0].notes[-1]


def test_a_check_counts_however_it_is_called_and_returns_its_mark(grade):
    cells = [
        "import moolab.grading as g\nsix = 5\nmark = g.check('quiz', task='six')",
        "assert not mark and (mark.score, mark.points, mark.verdict) == (0, 2, 'not right yet')",
        "assert not mark.mistakes and not mark.notes and not g.check('other', 'unknown')",
        "def mine():\n    six = 6\n    return g.check('quiz', 'six')\nassert mine().score == 2",
        "%%capture out\nfor order in (list, sorted, tuple):\n    g.check('quiz', 'order')",
    ]
    report = grade(cells)
    assert report.total == 6 and not report.problems


def test_a_loop_cannot_try_every_answer(grade):
    assert grade([CHECK, "for six in range(-99, 99): check('quiz', 'six')"]).total == 0


def test_a_correct_task_is_marked_once(grade):
    judged = []
    sheet = Sheet("10_nsga2", [Example("six", judged.append, "anything")])
    assert grade([CHECK, "six = 6", checks("six", "six"), "other = 1"], sheet=sheet).total == 1
    assert judged == [6]


@pytest.mark.parametrize("fault", ["import os; os._exit(1)", "while True: pass"])
def test_an_answer_that_dies_in_its_check_spares_the_rest_of_the_statement(grade, fault):
    cells = [CHECK, f"def order(x):\n    {fault}", "if not check('quiz', 'order'):\n    six = 6"]
    report = grade(cells, timeout=1)
    assert report.total == 2 and not report.problems


def test_after_a_crash_the_earlier_checks_give_what_they_gave(grade):
    guarded = "order = sorted\nif check('quiz', 'order'):\n    six = 6"
    assert grade([CHECK, guarded, "import os; os._exit(1)"]).total == 6


def test_a_demonstration_runs_only_if_something_may_depend_on_it(grade):
    shown = "if check('quiz', 'order'):\n    {} = 6\n    display(1 / 0)"
    report = grade([CHECK, "order = sorted", shown.format("a"), shown.format("b"), "six = b"])
    assert report.total == 6 and [problem[:6] for problem in report.problems] == ["Cell 4"]


def test_the_time_limit_holds_after_three_timeouts(grade):
    slow = "import time\nsix = time.sleep(1.1) or 6"
    report = grade([*["import time; time.sleep(9)"] * 3, slow], timeout=1.6)
    assert report.total == 2 and len(report.problems) == 3


def test_every_cell_that_fails_has_its_cause(grade):
    files = {"bad.py": "six = 6\n{}['key']", "bad.ipynb": notebook(["int('x')"])}
    causes = {
        "1 / 0\n" * 25: "ZeroDivisionError",
        "%run bad.py": "KeyError",
        "%run bad.ipynb": "ValueError",
        "%run absent.py": "absent.py",
        "%%capture out\n[][0]": "IndexError",
        "%nonsense": "%nonsense",
        "raise NotImplementedError": "NotImplementedError",
        "exit()": "SystemExit",
    }
    report = grade(list(causes), files)
    said = {problem.partition(",")[0]: problem for problem in report.problems}
    assert report.total == 2
    assert all(cause in said[f"Cell {i}"] for i, cause in enumerate(causes.values(), 1)), said


def test_an_error_in_a_function_shows_the_line_as_typed():
    with Kernel(30, Containment(), {}, print) as kernel:
        kernel.run("Cell 1", "%%time\n\n%pwd\ndef f():\n\n    return [ ][5]  # mine")
        kernel.run("Cell 2", "f()")
        where = kernel.call("f", [], 5).where
    assert "line 6" in where and where.endswith("return [ ][5]  # mine")
    assert kernel.problems[0].startswith("Cell 2, line 1,") and where in kernel.problems[0]


def test_where_and_pitfall_cross_the_pipe_within_bounds():
    fields = {"status": "error", "value": None, "message": "", "changed": False, "borrowed": []}
    reply = process._parsed(json.dumps(fields | {"where": "w" * 999, "pitfall": "p"}).encode())
    assert (reply.where, reply.pitfall) == ("w" * 300, "p")


@pytest.mark.parametrize(
    ("listed", "total", "used"), [("FILES", 0, "sheet's own"), ("EDITABLE", 2, "edited")]
)
def test_the_sheets_author_chooses_whose_starter_file_counts(grade, tmp_path, listed, total, used):
    starters = {"lib.py": "six = ...\n", "same.py": "a = 1\n"}
    write(tmp_path, {**starters, "checks/quiz.py": f"{CHECKS}{listed} = {list(starters)}"})
    own = {"lib.py": "six = 6", "same.py": "a = 1\r\n"}
    report = grade(["from lib import six"], own, load_sheet(tmp_path / "checks/quiz.py"))
    assert report.total == total
    assert report.remarks == [f"lib.py was edited. The {used} copy was used for grading."]
    write(tmp_path, {"quiz.ipynb": saved(["six = 6  # SOLUTION"])})
    assert "lib.py" in map(str, handout(tmp_path / "quiz.ipynb"))


def test_moolab_check_runs_beside_the_notebooks_files_but_not_the_checks(tmp_path, quiz, capsys):
    cells = [CHECK, "from src.tools import v as six", checks("six", sheet="quiz")]
    cells += ["import os\nassert not os.path.exists('checks/quiz.py')"]
    files = {"hw.ipynb": notebook(cells), "src/tools.py": "v = 6", "env/pyvenv.cfg": "", ".key": ""}
    assert main(["check", str(write(tmp_path, files) / "hw.ipynb")]) == 0
    said = capsys.readouterr().out
    assert "Total: 2 of 10" in said and "While the cells ran" not in said
    assert set(files_beside(tmp_path / "hw.ipynb")[0]) == {"checks/quiz.py", "src/tools.py"}


WORDS = "The end with small $f_1$ is bare.\n\n- So I would add weights there."
HEADED = f"### My answer\n{WORDS}"


@pytest.mark.parametrize("sheet_at_hand", [True, False])
@pytest.mark.parametrize(
    ("offset", "replaced", "text"),
    [(0, 0, WORDS), (1, 0, WORDS), (2, 0, WORDS), (0, 1, WORDS), (0, 0, HEADED), (2, 0, HEADED)],
)
def test_a_written_answer_is_found_in_markdown(tmp_path, sheet_at_hand, offset, replaced, text):
    sheet, cells, at = discussion_sheet()
    sheet = sheet if sheet_at_hand else replace(sheet, path=None)
    assert written(cells, sheet, tmp_path) == ""
    cells[at + offset : at + offset + replaced] = [new_markdown_cell(text)]
    assert written(cells, sheet, tmp_path) == text


def test_a_written_answer_is_found_in_the_questions_own_cell_and_is_graded(tmp_path):
    sheet, cells, at = discussion_sheet()
    cells[at - 1].source += f"\n\n{WORDS}"
    assert written(cells, sheet, tmp_path) == WORDS
    marks = {mark.task: mark for mark in grade_file(tmp_path / "hw.ipynb", sheet).marks}
    assert marks["discussion"].text == WORDS and "written" in marks["discussion"].verdict


def discussion_sheet():
    cells = nbformat.read(ROOT / "exercises" / "04_weighted_sum.ipynb", 4).cells
    at = next(i for i, cell in enumerate(cells) if cell.source.startswith("discussion ="))
    return load_sheet("04_weighted_sum"), cells, at


def written(cells, sheet, folder):
    path = write(folder, {"hw.ipynb": saved(cells)}) / "hw.ipynb"
    return with_markdown(Mark("discussion", 0, 0, "not attempted"), read_cells(path), sheet).text


@pytest.mark.parametrize(
    ("solution", "blank"),
    [
        ('why = """One.\nx = 1\n\nTwo."""  # SOLUTION', "why = ..."),
        ('why: str = (\n    "One."  # short\n    "Two."\n)  # SOLUTION', "why: str = ..."),
        ("def f():\n    why = [  # SOLUTION\n        1,\n    ]", "def f():\n    why = ..."),
    ],
)
def test_assign_blanks_a_solution_of_several_lines(tmp_path, solution, blank):
    around = "%matplotlib inline\n# Explain.\n{}\nprint('''a\nb''')"
    write(tmp_path, {"hw.ipynb": saved([around.format(solution)])})
    sheet = nbformat.reads(make_sheet(tmp_path / "hw.ipynb"), 4)
    assert sheet.cells[0].source == around.format(blank)


@pytest.mark.parametrize("sandbox", [True, False])
def test_shell_commands_act_only_on_the_students_own_folder(sandbox, tmp_path):
    mark = tmp_path / "ran"
    outside = [f"!touch {mark}", f"x = !touch {mark}", f"%%bash\ncd {tmp_path}\ntouch ran"]
    outside += [f"!cd {'../' * 9}; touch .{mark}", f"!echo 1 >{mark}"]
    inside = ["!mkdir -p a/b && echo 6 > a/b/six", "six = !cat a/b/six", "assert six == ['6']"]
    path = write(tmp_path, {"work.ipynb": saved([*outside, *inside])}) / "work.ipynb"
    report = grade_file(path, NSGA2, containment=Containment(sandbox=sandbox))
    assert not mark.exists() and not any(
        "six" in line or "Assert" in line for line in report.problems
    )
