"""An instructor follows docs/own-sheet.md, and a small class hands in."""

import re
import shlex

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from support.classes import enter_marks
from support.submissions import notebook, read_grades, totals_in, write

import moolab as ml
from moolab.cli import main
from moolab.course import ROOT
from moolab.grading import check
from moolab.grading.personal import my_data

PAGE = (ROOT / "docs" / "own-sheet.md").read_text(encoding="utf-8")
CHECKS, *CELLS, TEST_CELL = re.findall(r"^```py\n(.*?)^```", PAGE, re.M | re.S)
TRY, ASSIGN, GRADE = (shlex.split(line) for line in re.findall(r"^moolab (.*)", PAGE, re.M))
WORST = "def nadir(F):\n    return F.max(axis=0)"


@pytest.fixture(autouse=True)
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"checks/hw1.py": CHECKS}))
    nbformat.write(new_notebook(cells=list(map(new_code_cell, CELLS))), "hw1.ipynb")


def ranks_of(student):
    return ml.ranks(my_data("hw1", "my_ranks", student)).tolist()


def test_the_page_from_solution_to_grades(tmp_path, capsys):
    assert main(TRY) == 0 and "Total: 7 of 10" in capsys.readouterr().out
    assert main(ASSIGN) == 0 and (tmp_path / "handout/checks/hw1.py").read_text() == CHECKS
    sheet = [cell.source for cell in nbformat.read("handout/hw1.ipynb", 4).cells]
    assert not re.search("beaten|instructor|ml.ranks|one scale", "".join(sheet))

    def answered(student, *cells):
        return notebook([*sheet, f"student_id = {student!r}", *cells])

    write(
        tmp_path / "submissions",
        {
            "s1.ipynb": answered(
                " S1", *CELLS[1:]
            ),  # works out its ranks from my_data while graded
            "s2.ipynb": answered("s2", WORST, f"my_ranks = np.subtract({ranks_of('s2')}, 1)"),
            "s3.ipynb": answered("s3", f"my_ranks = {ranks_of('s1')}"),
            "s4.ipynb": answered("s1", f"my_ranks = {ranks_of('s1')}"),
            "s5.ipynb": notebook(sheet),
            "six_106_1_hw1.ipynb": answered(
                "s6@example.org", f"my_ranks = {ranks_of('s6@example.org')}"
            ),
        },
    )
    out = tmp_path / "graded"
    assert main([*GRADE, "--seed=1"]) == 0
    assert totals_in(out) == {"s1": 7, "s2": 2.25, "s3": 0, "s4": 0, "s5": 0, "six_106_1_hw1": 0}
    assert read_grades(out)["s4"]["remarks"] == "my_ranks was worked on the data of 's1'."
    assert "the worst of all designs" in (out / "feedback" / "s2.html").read_text("utf-8")
    assert "on one scale" in (out / "report.html").read_text("utf-8")

    enter_marks(out, {("s1", "why_nadir"): {"score": "3"}, ("s4", "my_ranks"): {"score": "accept"}})
    write(tmp_path, {"book.csv": "Student,ID,SIS Login ID,hw1 (1)\nSix,106,s6@example.org,\n"})
    assert main([*GRADE, "--gradebook=book.csv"]) == 0
    assert totals_in(out) == {"s1": 10, "s2": 2.25, "s3": 0, "s4": 3, "s5": 0, "six_106": 3}


def test_students_get_different_answers_and_a_blank_id_is_named():
    assert len({tuple(ranks_of(f"s{i}")) for i in range(30)}) == 30
    assert ranks_of(12) == ranks_of("12")
    with pytest.raises(ValueError, match="set student_id"):
        ranks_of(...)
    with pytest.raises(ValueError, match="nadir has no personal data"):
        my_data("hw1", "nadir", "s1")
    assert "Set student_id first" in str(check("hw1", "my_ranks"))


def test_a_check_serves_as_another_graders_test_cell():
    names = {}
    exec("\n".join([*CELLS[:2], TEST_CELL]), names)
    assert repr(names["mark"].score) == "4"  # nbgrader reads partial credit from this text
    right = names["nadir"]
    with pytest.raises(AssertionError, match="the worst of all designs"):
        exec(f"{WORST}\n{TEST_CELL}", names)
    seen = set()
    names["nadir"] = lambda F: seen.add(str(F)) or right(F)
    exec("check('hw1', 'nadir')", names)
    public = set(seen)
    exec("check('hw1', 'nadir', seed=4711)", names)
    assert seen > public
