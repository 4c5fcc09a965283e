"""Sealed checks give the original's marks, and hold none of its references."""

import base64
import os
import re
import shutil
import subprocess
import sys
import zlib

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from support import submissions
from support.submissions import notebook, write

import moolab as ml
from moolab.cli import main
from moolab.course import ROOT
from moolab.grading.answers import Namespace
from moolab.grading.sealing import seal
from moolab.grading.sheet import load_sheet

PAGE = (ROOT / "docs" / "own-sheet.md").read_text(encoding="utf-8")
MANUAL, *CELLS, _ = re.findall(r"^```py\n(.*?)^```", PAGE, re.M | re.S)
ASSIGN = ["assign", "hw1.ipynb", "--out", "handout", "--sealed"]
FIXTURE = ROOT / "tests" / "fixtures" / "sealed-v1.txt"

HEAD = """
import functools, math, sys
from functools import partial
from pathlib import Path
import numpy as np
import moolab as ml
from moolab.grading import *
from moolab.grading.personal import Personal

def tables(rng):
    return {"ties": [(rng.integers(0, 4, (6, 2)),) for _ in range(4)],
            "fractions": [(rng.random((5, 3)).round(2),) for _ in range(3)]}
"""
SIBLING = """
def totals(F):
    secret_sums = F.sum(axis=1)
    return secret_sums

def is_row(got, F):
    return got in range(len(F))

def unused():
    return "secret_unused"
"""
OWN = (
    HEAD
    + """
HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))
import _hw1_tools as tools
del sys.modules["_hw1_tools"], sys.path[0]
FILES = ["designs.csv"]

def best(F):
    def secret_inner(values):
        return int(np.argmin(values))
    return secret_inner(tools.totals(F))

def ties_too(got, F: np.ndarray, slack=1e-9) -> bool:
    "secret_docstring"
    return tools.is_row(got, F) and math.isclose(  # secret_comment
        tools.totals(F)[got], tools.totals(F)[best(F)], abs_tol=slack)

def by_column(k):
    return lambda got, F: F[int(got), k] == F[:, k].min()

def steps(F):
    yield f"The sums are {tools.totals(F).round(2).tolist()}."

@functools.cache
def even(n):
    return n == 0 or not even(n - 1)

def two_apart(got):
    a, b = map(np.array, got)
    if not even(len(a)):
        return "odd", "Use an even number of objectives."
    return "One dominates." if ml.dominates(a, b) or ml.dominates(b, a) else None

def drawn(rng):
    return rng.permutation(np.loadtxt(HERE.parent / "designs.csv", delimiter=","))

shift, halve = lambda got, F: got - 1, lambda got, F: got // 2
TASKS = [
    Function("best", best, tables, points=4, accept=ties_too, shrink=fewer_rows, working=steps,
             starter=lambda F: np.argmin(F.prod(axis=1)),
             explain=lambda F: ml.explain(ml.peel_ranks, F), mistakes=[
        Mistake("from 1", "Count from 0.", undo=shift),
        Mistake("doubled", "Halve it.", undo=halve, kind="form"),
        Mistake("first objective", "Add them.", fits=by_column(0), credit=0.25),
        Mistake("the worst", "Minimize.", imitate=lambda F: best(-F) + 0 * len("secret_imitation")),
        Mistake("the sum", "Give the row.", recognise=lambda got, F: same(got, tools.totals(F).min())),
        Mistake("no name", "Import it.", recognise=partial(lambda t, got, F: t in got, "NameError")),
    ]),
    Value("by_hand", {"front": {"A", "C", "D"}, "size": 271.828}, points=2, mistakes={
        "size": [Mistake("halved", "Both.", undo=lambda got: 2 * got),
                 Mistake("a box", "No.", imitate=lambda: 300)]}),
    Example("apart", two_apart, "two rows"),
    Claims("claims", {"a": Claim(True, {1, 2}, "fronts", "Think."), "b": Claim(False, 3, "m", "a")}),
    Personal("mine", drawn, partial(ml.ranks), mistakes=[
        Mistake("from 0", "From 1.", imitate=lambda F: ml.ranks(F) - 1)]),
    Written("why", points=2),
]
"""
)
DESIGNS = "1,5\n2,2\n3,3\n4,4\n5,1\n"
ODD = [None, ..., "text", 3, [], [[1, 2], [3]], {"a": 1}, np.nan, lambda *_: 1 / 0, lambda *_: None]
ODD += [lambda *_: "text", lambda *_: [], lambda F, *_: F, lambda *_: np.nan, lambda *_: 0]


@pytest.fixture
def author(tmp_path, monkeypatch):
    """Writes an instructor's folder with these checks, and works in it."""

    def written(checks):
        files = {"checks/hw1.py": checks, "checks/_hw1_tools.py": SIBLING, "designs.csv": DESIGNS}
        monkeypatch.chdir(write(tmp_path / "author", files))
        nbformat.write(new_notebook(cells=list(map(new_code_cell, CELLS))), "hw1.ipynb")
        return tmp_path / "author"

    return written


def both():
    assert main(ASSIGN) == 0
    return load_sheet("checks/hw1.py"), load_sheet("handout/checks/hw1.py")


def mark_of(sheet, task, answer):
    return sheet.mark(task, Namespace({task: answer, "student_id": "s1"}))


def same_marks(sheets, task, answers, *, to_the_letter=True):
    """The verdicts, on which both sheets must agree."""
    verdicts = []
    for answer in answers:
        original, sealed = (mark_of(sheet, task, answer) for sheet in sheets)
        assert (sealed.headline, sealed.mistakes) == (original.headline, original.mistakes)
        assert not to_the_letter or sealed._repr_html_() == original._repr_html_()
        verdicts.append(sealed.verdict)
    return verdicts


def decoded(path):
    return zlib.decompress(base64.b64decode("".join(re.findall("#: (.*)", path.read_text()))))


def test_the_manuals_sheet_works_without_the_instructors_folder(author, tmp_path, capsys):
    folder = author(MANUAL)
    sheets = both()
    nadirs = [lambda F: F[[not any((f >= F).all(1) & (f > F).any(1)) for f in F]].max(axis=0)]
    nadirs += [lambda F: F.max(axis=0), lambda F: F.min(axis=0), ml.nadir_point]
    assert same_marks(sheets, "nadir", nadirs + ODD)[:2] == ["correct", "not right yet"]
    ranks = ml.ranks(sheets[0].task("my_ranks").data("s1"))
    assert same_marks(sheets, "my_ranks", [ranks, ranks - 1, *ODD])[:2] == [
        "correct",
        "partly right",
    ]
    assert b"nadir_point" not in decoded(folder / "handout/checks/hw1.py")

    student = shutil.move(folder / "handout", tmp_path / "student")
    shutil.copy("hw1.ipynb", student)
    os.chdir(student)
    shutil.rmtree(folder)
    assert main(["check", "hw1.ipynb"]) == 0 and "Total: 7 of 10" in capsys.readouterr().out


def last_best(F):
    return np.flatnonzero(F.sum(axis=1) <= F.sum(axis=1).min() + 1e-12)[-1]


ANSWERS = {
    "best": [
        (last_best, "correct"),
        (lambda F: last_best(F) + 1, "partly right"),
        (lambda F: 2 * last_best(F), "partly right"),
        (lambda F: F[:, 0].argmin(), "partly right"),
        (lambda F: F.sum(axis=1).argmax(), "not right yet"),
        (lambda F: F.sum(axis=1).min(), "not right yet"),
        (lambda F: F.prod(axis=1).argmin(), "not attempted"),
        (lambda F: eval("numpy"), "not right yet"),
    ],
    "by_hand": [
        ({"front": "dca", "size": 271.83}, "correct"),
        ({"front": "AC", "size": 135.9}, "partly right"),
        ({"size": 300}, "not right yet"),
    ],
    "apart": [
        ([[1, 2], [2, 1]], "correct"),
        ([[1, 2], [2, 3]], "not right yet"),
        ([[1], [1]], "not right yet"),
    ],
    "claims": [({"a": (True, 2), "b": (False, 3)}, "correct"), ({"a": False}, "not right yet")],
    "why": [("Because.", "written, for your instructor to read")],
}


def test_an_own_sheet_gives_the_same_feedback_and_keeps_its_secrets(author, capsys):
    folder = author(OWN)
    sheets = both()
    assert "left out" not in (notes := capsys.readouterr().err) and "ties_too" in notes
    for task, pairs in ANSWERS.items():
        answers, verdicts = zip(*pairs, strict=True)
        assert same_marks(sheets, task, answers) == list(verdicts)
        same_marks(sheets, task, ODD, to_the_letter=False)
    ranks = ml.ranks(sheets[0].task("mine").data("s1"))
    assert same_marks(sheets, "mine", [ranks, ranks - 1]) == ["correct", "not right yet"]

    handed_out = {path.name for path in (folder / "handout").rglob("*.*")}
    assert handed_out == {"hw1.ipynb", "hw1.py", "designs.csv"}
    sealed = folder / "handout/checks/hw1.py"
    assert not re.search(rb"secret_|argmin|\.sum\(|\.prod\(|rng\.integers", decoded(sealed))
    assert b"def ties_too" in decoded(sealed) and str(folder).encode() not in decoded(sealed)
    assert not re.search(r"secret_|271\.828", sealed.read_text())


def test_sealing_is_the_same_in_another_process_and_folder(author, tmp_path):
    folder = author(OWN)
    assert main([*ASSIGN, "--check"]) == 1 and main(ASSIGN) == 0
    moved = shutil.copytree(folder, tmp_path / "moved")
    program = "import sys; from moolab.cli import main; sys.exit(main(sys.argv[1:]))"
    command = [sys.executable, "-c", program, *ASSIGN, "--check"]
    assert (
        subprocess.run(command, cwd=moved, env=os.environ | {"PYTHONHASHSEED": "7"}).returncode == 0
    )


def test_a_file_of_format_1_still_marks(tmp_path):
    write(tmp_path, {"checks/hw1.py": FIXTURE.read_text(), "designs.csv": DESIGNS})
    sheet = load_sheet("hw1", near=tmp_path)
    for task, pairs in ANSWERS.items():
        assert [mark_of(sheet, task, answer).verdict for answer, _ in pairs] == [
            v for _, v in pairs
        ]
    assert mark_of(sheet, "mine", ml.ranks(sheet.task("mine").data("s1")))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace("version=1", "version=2"), "format 2.*upgrade moolab"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text[:900] + text[900:].replace("A", "B", 1), "damaged"),
        (lambda text: text.partition("#: ")[0], "damaged"),
    ],
)
def test_a_later_or_damaged_file_is_named(tmp_path, spoil, message):
    write(tmp_path, {"checks/hw1.py": spoil(FIXTURE.read_text())})
    with pytest.raises(ValueError, match=message):
        load_sheet("hw1", near=tmp_path)


def test_a_sealed_file_grades_no_class(author, capsys):
    write(author(MANUAL), {"class/s1.ipynb": notebook(CELLS)})
    _, sealed = both()
    for command in (
        ["grade", "class", "--out=graded", f"--sheet={sealed.path}"],
        ["gradescope", f"--sheet={sealed.path}"],
    ):
        assert main(command) == 2 and "use the original checks file" in capsys.readouterr().err
    with pytest.raises(ValueError, match="sealed copy: to draw the cases of a seed"):
        sealed.mark("nadir", Namespace({}), seed=1)
    with pytest.raises(ValueError, match="sealed copy: to seal"):
        seal(sealed)


SHARED = (
    HEAD
    + """
def size(rows):
    secret_size = float(np.sum(rows))
    return secret_size

def two_best(F):
    return np.argsort([size(f) for f in F])[:2]

as_good = lambda got, F: size(F[got]) == size(F[two_best(F)])
"""
)


def first_two(F):
    return np.argsort(F.sum(axis=1))[:2]


@pytest.mark.parametrize(
    ("task", "note", "answers"),
    [
        (
            "Function('t', two_best, tables, accept=as_good)",
            "accept of t is left out, since it calls size",
            [(first_two, "correct"), (lambda F: first_two(F)[::-1], "marked at grading")],
        ),
        (
            "Function('t', two_best, tables, mistakes=[Mistake('m', '', fits=as_good)])",
            "mistake 'm' of t is left out",
            [(first_two, "correct"), (lambda F: first_two(F)[::-1], "not right yet")],
        ),
        (
            "Function('t', two_best, tables, mistakes=[Mistake('m', '', fits=as_good, credit=1)])",
            "mistake 'm' of t is left out",
            [(first_two, "correct"), (lambda F: first_two(F)[::-1], "marked at grading")],
        ),
        (
            "Example('t', lambda got: None if size(got) else 'No.', ''), Function('f', two_best, tables)",
            "fault of t is left out",
            [([1], "marked at grading"), (..., "not attempted")],
        ),
        (
            "Personal('t', lambda rng: rng.random(3), size)",
            "t is marked at grading only",
            [(1.5, "marked at grading"), (..., "not attempted")],
        ),
    ],
)
def test_what_needs_a_solution_is_left_to_grading(author, capsys, task, note, answers):
    folder = author(f"{SHARED}\nTASKS = [{task}]")
    _, sealed = both()
    assert note in capsys.readouterr().err
    assert b"secret_" not in decoded(folder / "handout/checks/hw1.py")
    assert [mark_of(sealed, "t", answer).verdict for answer, _ in answers] == [
        v for _, v in answers
    ]


def test_a_judge_may_call_a_references_helper_on_the_row_that_is_answered(author, capsys):
    least = "lambda F: np.argmin([size(f) for f in F])"
    accept = "lambda got, F: size(F[got]) == min(map(size, F))"
    folder = author(f"{SHARED}\nTASKS = [Function('t', {least}, tables, accept={accept})]")
    answers = [last_best, lambda F: F[:, 0].argmin(), lambda F: -1, lambda F: 99]
    assert same_marks(both(), "t", answers)[0] == "correct"
    assert "left out" not in capsys.readouterr().err
    assert b"secret_" not in decoded(folder / "handout/checks/hw1.py")


def test_a_reference_among_the_files_is_pointed_out(author, capsys):
    author(OWN.replace('["designs.csv"]', '["designs.csv", "checks/_hw1_tools.py"]'))
    assert main(ASSIGN) == 0
    assert "_hw1_tools.py is handed out as it is" in capsys.readouterr().err


def test_a_call_that_no_rehearsal_met_gives_no_verdict(author):
    accept = "lambda got, F: got == 'all' and size(F.T[0]) > -1"
    author(f"{SHARED}\nTASKS = [Function('t', two_best, tables, accept={accept})]")
    verdicts = [mark_of(sheet, "t", lambda F: "all").verdict for sheet in both()]
    assert verdicts == ["correct", "marked at grading"]


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ("Personal('t', lambda rng: [size(rng.random(2))], size)", "students need its draw"),
        ("Personal('t', lambda rng, p=Path(__file__).parents[1] / 'designs.csv': 1, len)", "FILES"),
        ("Function('t', lambda F: F[99], tables)", "it raised IndexError"),
    ],
)
def test_what_cannot_be_sealed_is_refused(author, capsys, task, message):
    folder = author(f"{SHARED}\nTASKS = [{task}]")
    assert main(ASSIGN) == 2 and not (folder / "handout").exists()
    assert re.search(f"t of hw1 cannot be sealed.*{message}", capsys.readouterr().err)


def test_a_course_sheet(tmp_path, capsys):
    command = ["assign", str(ROOT / "solutions/10_nsga2.ipynb"), "--sealed", f"--out={tmp_path}"]
    checks = write(tmp_path, {"checks/10_nsga2.py": "TASKS = []"}) / "checks/10_nsga2.py"
    assert main(command) == 2 and "would overwrite" in capsys.readouterr().err
    checks.unlink()
    assert main(command) == 0
    sheets, names = (load_sheet("10_nsga2"), load_sheet(checks)), {}
    exec("\n".join(submissions.RIGHT), names)
    ranks, survivors = names["nondominated_ranks"], names["select_survivors"]
    answers = {
        "nondominated_ranks": [ranks, lambda F: np.minimum(ranks(F), 2)],
        "select_survivors": [survivors, lambda F, n: np.arange(n)],
    }
    for task, given in answers.items():
        right, wrong = same_marks(sheets, task, given)
        assert right == "correct" != wrong
