"""The instructor's marks survive regrading and spreadsheets."""

import csv
import io
from pathlib import Path

import pytest
from support.submissions import write

from moolab.grading import Value, Written
from moolab.grading.classroom.marks import Marks, read_marks
from moolab.grading.sheet import Sheet
from moolab.grading.submission import Report
from moolab.grading.task import Mark

SHEET = Sheet("quiz", [Value("six", 6, points=2), Written("why", points=4)])
MARKS = [
    Mark("six", 0, 2, "not right yet", borrowed=True, withheld=1.5),
    Mark("why", 0, 4, "written", text="Because."),
]
NAMES = ["007", "7", "=SUM(A1)", "Zoë 李", "123456789012"]
REPORTS = [Report(name, "quiz", 6, MARKS) for name in NAMES]


def totals(path, reports=REPORTS):
    marks = read_marks(path, SHEET, [report.student for report in reports])
    path.write_bytes(marks.content(reports))
    return [marks.applied(report).total for report in reports]


def test_marks_survive_all_that_a_spreadsheet_does(tmp_path):
    path = tmp_path / "marks.csv"
    path.write_bytes(Marks({}).content(REPORTS))
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert rows[0][:5] == ["007", "six", "0", "2", "calls a library; accept gives 1.5"]
    mangled = {"007": "7", "'=SUM(A1)": "#NAME?", "123456789012": "1,23457E+11"}
    for i, row in enumerate(row for row in rows if row[1] == "why"):
        row[5:7] = [f"{i % 4},5", f'- "Très" bien;\n{i}']
    rows = [[mangled.get(row[0], row[0]), *row[1:], "seen"] for row in reversed(rows)]
    text = io.StringIO()
    table = [[*header, "mine"], *rows, [""] * 9]
    csv.writer(text, delimiter=";").writerows([*row[::-1], ""] for row in table)
    path.write_bytes(text.getvalue().encode("cp1252", "replace"))
    for _ in range(2):
        assert totals(path) == [0.5, 1.5, 2.5, 3.5, 0.5]
    marks = read_marks(path, SHEET, NAMES)
    assert marks.entry("Zoë 李", "why") == ("3,5", '- "Très" bien;\n3')
    assert marks.rows["007", "why"]["mine"] == "seen"


def test_marks_outlast_a_missing_student_a_fault_and_a_dropped_task(tmp_path):
    path = write(tmp_path, {"marks.csv": "student,task,score\n007,why,3\n7,why,2\n"}) / "marks.csv"
    assert totals(path)[:2] == [3, 2]
    assert totals(path, [Report("7", "quiz", 6, [], fault="no worker")]) == [None]
    shorter = read_marks(path, Sheet("quiz", SHEET.tasks[:1]), NAMES)
    path.write_bytes(shorter.content([Report(name, "quiz", 2, MARKS[:1]) for name in NAMES]))
    assert len(shorter.orphans) == 2 and totals(path)[:2] == [3, 2]


def test_the_first_version_still_opens(tmp_path):
    """It accepts a flag, marks an essay, deducts from one total and sets another."""
    fixture = Path(__file__).parents[1] / "fixtures" / "marks-v1.csv"
    path = write(tmp_path, {"marks.csv": fixture.read_bytes()}) / "marks.csv"
    assert totals(path) == [1.5, 3 - 1, 5, 0, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("student,task,score\n7,why,25", "row 2: the score for why must be a number from 0 to 4"),
        ("student,task,score\n7,six,1\n7,why,02-May", "row 3: .* not '02-May'"),
        ("student,task,score\n7,total,accept", "from -6 to 6"),
        ("student,task,score\n7,wy,1", "Did you mean 'why'"),
        ("student,task,score\n7,why,1\n7,why,2", "row 3: 7 already has a mark for why"),
        ("student,task,points\n7,why,1", "has lost its column 'score'"),
        ("student,task,score,key (moolab marks 2)", "a later moolab"),
        (
            "student,task,score,key (moolab marks 1)\nZoë 李,why,1,k7902699be42c",
            "key is that of 7,",
        ),
    ],
)
def test_a_slip_is_named_by_row(text, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        read_marks(write(tmp_path, {"marks.csv": text}) / "marks.csv", SHEET, NAMES)
