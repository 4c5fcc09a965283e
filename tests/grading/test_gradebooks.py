"""A gradebook comes back with its grades filled in and every other byte as it was."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.classes import RIGHT, grade
from support.submissions import read_grades, write

from moolab.grading.platforms.gradebook import read_gradebook
from moolab.grading.platforms.matching import matches
from moolab.grading.platforms.names import Origin
from moolab.grading.platforms.table import Table

# In each, {0} and {1} are the grades of the students 101 and 102. The student 103 hands in nothing.
CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,Essay (76),Quiz (77),Current Score\n"
    ",,,,,Manual Posting,,\n"
    "    Points Possible,,,,,5.00,10.00,(read only)\n"
    '"One, Zoë",101,007,s1,"A",4.50,{0},90.00\n'
    '"Three, Student",103,009,s3,A,,3.00,\n'
    '"Two, =Student",102,008,s2,A,EX,{1},\n'
)
CANVAS_BARE = (
    "Student,ID,SIS User ID,SIS Login ID,Integration ID,Section,Quiz (77)\r\n"
    "One,101,102,s1,,A,{0}\r\nTwo,102,101,s2,,A,{1}\r\nThree,103,,s3,,A,"
)
MOODLE = (
    '\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade",'
    '"Last modified (grade)","Feedback comments"\n'
    '"Participant 101","Zoë One",s1@example.org,"Submitted for grading",{0},10.00,-,"a ""b""\nc"\n'
    '"Participant 102",Two,s2@example.org,"Submitted for grading - 2 hours late",{1},10.00,-,\n'
    '"Participant 103",Three,s3@example.org,"No submission",,10.00,-,\n'
)
MOODLE_GERMAN = (
    'ID,"Vollständiger Name",Status,Bewertung,Bestwertung,"Zuletzt geändert (Bewertung)"\n'
    'Teilnehmer/in101,Eins,Abgegeben,"{0}","10,00",-\n'
    'Teilnehmer/in102,Zwei,Abgegeben,"{1}","10,00",-\n'
    'Teilnehmer/in103,Drei,,,"10,00",-\n'
)
BLACKBOARD = (
    '\ufeff"Last Name","First Name","Username","Student ID","Total [Total Pts: up to 15 Score] |1",'
    '"Quiz [Total Pts: 10 Score] |4711"\r\n'
    '"One","Zoë","101","007","","{0}"\r\n"Two","S","102","","","{1}"\r\n"Three","S","103","","",""\r\n'
)
BRIGHTSPACE = (
    "OrgDefinedId,Username,Last Name,First Name,Quiz Points Grade <Numeric MaxPoints:10 Weight:5>,"
    "Quiz Scheme Symbol,End-of-Line Indicator\r\n"
    "#101,#s1,One,Zoë,{0},,#\r\n#102,#s2,Two,S,{1},,#\r\n#103,#s3,Three,S,,,#\r\n"
)


@pytest.mark.parametrize(
    ("platform", "text", "encoding", "written"),
    [
        ("Canvas", CANVAS, "utf-8", "7.25"),
        ("Canvas", CANVAS, "cp1252", "7.25"),
        ("Canvas", CANVAS.replace(",", ";").replace(".", ","), "utf-8-sig", "7,25"),
        ("Canvas", CANVAS_BARE, "utf-8", "7.25"),
        ("Moodle", MOODLE, "utf-8", "7.25"),
        ("Moodle", MOODLE.replace("10.00", "100.00"), "utf-8", "72.5"),
        ("Moodle", MOODLE_GERMAN, "utf-8", "7,25"),
        ("Blackboard", BLACKBOARD, "utf-8", "7.25"),
        ("Blackboard", BLACKBOARD.replace(",", "\t"), "utf-16-le", "7.25"),
        ("Blackboard", BLACKBOARD.replace("Pts: 10 ", "Pts: 1,000 "), "utf-8", "725"),
        ("Blackboard", BLACKBOARD.replace("Pts: 10 ", "Pts: 1,234.5 "), "utf-8", "895.01"),
        ("Blackboard", BLACKBOARD.replace("Total Pts: 10 ", "Punkte: 1.250 "), "utf-8", "906,25"),
        ("Blackboard", BLACKBOARD.replace("Pts: 10 ", "Pts: 1\xa0000 "), "utf-8", "725"),
        ("Blackboard", BLACKBOARD.replace("Pts: 10 ", "Pts: 12,5 "), "utf-8", "9,06"),
        ("Canvas", CANVAS.replace("10.00", '"1,000.00"'), "utf-8", "725"),
        ("Moodle", MOODLE.replace("10.00", "10.000"), "utf-8", "7.25"),
        ("Brightspace", BRIGHTSPACE, "utf-8-sig", "7.25"),
    ],
    ids=lambda value: value[:10].strip("\ufeff"),
)
def test_only_the_grades_change(platform, text, encoding, written, tmp_path):
    path = write(tmp_path, {"book.csv": text.format("", "1").encode(encoding)}) / "book.csv"
    book = read_gradebook(path, "quiz")
    rows = {entry.key: entry for entry in book.entries}
    assert book.platform == platform
    book.fill({rows["101"].row: 7.25, rows["102"].row: 0}, points=10)
    assert book.table.content() == text.format(written, "0").encode(encoding)


@given(
    st.lists(st.lists(st.text('a1é ,;"\r\n', max_size=4), min_size=2, max_size=2), max_size=4),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_a_table_reads_what_csv_wrote_and_saves_it_unchanged(tmp_path, rows, separator, quoting):
    text, path, rows = io.StringIO(), tmp_path / "a.csv", [["a", "b"], *rows]
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(rows)
    path.write_bytes(text.getvalue().encode())
    table = Table(path)
    assert table.rows == rows and table.content() == text.getvalue().encode()


def test_the_column_is_asked_for_when_in_doubt_and_an_excusal_stays(tmp_path):
    path = write(tmp_path, {"book.csv": CANVAS.format("", "")}) / "book.csv"
    assert read_gradebook(path, "10_nsga2").column is None
    with pytest.raises(ValueError, match=r"fits 0 columns .* 'Essay \(76\)' and 'Quiz \(77\)'"):
        read_gradebook(path, "quiz", "exam")
    book = read_gradebook(path, "10_nsga2", "essay")
    notes = book.fill({3: 10, 5: 10}, points=10)
    assert [book.table.rows[row][5] for row in (3, 5)] == ["5", "EX"]
    assert notes[1:] == [
        "They are scaled from 10 points to the gradebook's 5.",
        "That replaced 1 other grade.",
        "Left as excused: Two, =Student.",
    ]


def test_a_row_is_never_guessed(tmp_path):
    book = read_gradebook(write(tmp_path, {"b.csv": CANVAS_BARE.format("", "")}) / "b.csv", "quiz")
    plain = [Origin(name) for name in ("S1", "102", "three", "s3")]  # 102 is two students' id
    found = matches(book, [*plain, Origin("Two_102", "Moodle", ("102",))], {})
    assert [student for student, match in found.items() if match.entries] == ["S1"]
    assert [student for student, match in found.items() if not match.doubt] == ["S1"]


@pytest.mark.parametrize(
    ("titles", "held", "due"),
    [
        (["Midterm"], "93", None),
        (["Midterm"], "", None),
        (["Homework"], "9", None),
        (["Homework"], "", "Homework"),
        (["Sheet 10"], "", "Sheet 10"),
        (["Sheet 9"], "", None),
        (["Sheet 9", "Sheet 10"], "", None),
        (["110 NSGA2", "10: NSGA-2"], "9", "10: NSGA-2"),
        (["10_nsga2", "10_nsga2 resit"], "", None),
        (["10_nsga2 resubmission", "Sheet 10"], "", None),
        (["Quiz on 10_nsga2", "Sheet 10"], "9", None),
        (["10_nsga2 peer review"], "9", None),
        (["Prüfung 10"], "", None),
        (["Quiz on 10_nsga2", "10_nsga2"], "9", "10_nsga2"),
        (["Sheet 9", "10 NSGA2: examples"], "9", "10 NSGA2: examples"),
    ],
)
def test_a_column_is_never_guessed(titles, held, due, tmp_path):
    header = ",".join(f"{title} ({i})" for i, title in enumerate(titles, 554))
    write(tmp_path, {"b.csv": f"Student,ID,{header}\nOne,101{f',{held}' * len(titles)}"})
    column = read_gradebook(tmp_path / "b.csv", "10_nsga2").column
    assert (column and column.item) == due


def test_another_works_column_stays_untouched_unless_it_is_named(tmp_path, capsys):
    text = "Student,ID,Midterm (554)\nOne,101,{}\n"
    write(tmp_path, {"in/one_101_1_a.py": RIGHT, "b.csv": text.format(93)})
    assert grade(tmp_path, "--gradebook", tmp_path / "b.csv") == 0
    assert (tmp_path / "out" / "gradebook.csv").read_text() == text.format(93)
    assert capsys.readouterr().out.startswith("To do: No grade is in the gradebook")
    assert grade(tmp_path, "--gradebook", tmp_path / "b.csv", "--column=midterm") == 0
    assert (tmp_path / "out" / "gradebook.csv").read_text() == text.format(6)


@pytest.mark.parametrize(
    ("text", "names", "options", "late"),
    [
        (CANVAS, ["one_101_1_a.py", "two_LATE_102_2_a.py", "nine_999_3_a.py"], [], "Late."),
        (MOODLE, [f"S_{i}_assignsubmission_file_/a.py" for i in (101, 102, 999)], [], "Late."),
        (
            BLACKBOARD,
            [
                f"Quiz_{who}-30_a.py"
                for who in (
                    "101_attempt_2026-03-01-23-59",
                    "102_attempt_2026-03-02-02-04",
                    "999_attempt_2026-03-01-10-00",
                )
            ],
            ["--due", "2026-03-01"],
            "Late by 2 h 5 min.",
        ),
        (
            BRIGHTSPACE,
            [
                f"{who} AM/a.py"
                for who in (
                    "7-5 - Zoë One - Mar 1, 2026 208",
                    "8-5 - S Two - Mar 2, 2026 1208",
                    "999-5 - Nobody - Mar 1, 2026 208",
                )
            ],
            ["--due", "2026-03-01"],
            "Late by 9 min.",
        ),
    ],
    ids=["Canvas", "Moodle", "Blackboard", "Brightspace"],
)
def test_from_a_download_to_the_gradebook(text, names, options, late, tmp_path, capsys):
    write(tmp_path / "in", dict(zip(names, [RIGHT, "six = 6", ""], strict=True)))
    write(tmp_path, {"book.csv": text.format("", "")})
    assert grade(tmp_path, "--gradebook", tmp_path / "book.csv", *options) == 0
    assert (tmp_path / "out" / "gradebook.csv").read_bytes() == text.format(6, 2).encode()
    assert (tmp_path / "book.csv").read_bytes() == text.format("", "").encode()
    remarks = {row["total"]: row["remarks"] for row in read_grades(tmp_path / "out").values()}
    assert (remarks["6"], remarks["2"]) == ("", late)
    for said in capsys.readouterr().out, (tmp_path / "out" / "report.html").read_text("utf-8"):
        assert "999: no row fits it." in said.partition("Filled in")[0]
        assert said.partition("left as they were: ")[2].startswith(("Three", "103", "S Three"))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("book.csv", "name,mark\ns1,3\n", "is not a gradebook"),
        ("book.xlsx", b"PK\3\4\0\0", "is not a CSV file"),
        ("book.csv", MOODLE, "none of the 1 submission, such as one_101, has a row in the Moodle"),
        ("out/gradebook.csv", CANVAS, "would be overwritten"),
        (
            "book.csv",
            MOODLE.replace('"Maximum Grade"', "Scale").replace("10.00", '"Fail\nPass"'),
            "takes no points, but a scale (Fail, Pass)",
        ),
        (
            "book.csv",
            MOODLE_GERMAN.format("", "").replace("10,00", "Nein\nJa"),
            "a scale (Nein, Ja)",
        ),
        ("book.csv", CANVAS.format("complete", "").replace("3.00", ""), "a scale (complete)"),
        ("book.csv", BLACKBOARD.replace("10 Score", "10 Letter"), "a scale (Letter)"),
        ("book.csv", BRIGHTSPACE.replace("Numeric", "PassFail"), "a scale (PassFail)"),
    ],
    ids=["other", "excel", "platform", "overwritten", "scale", "Skala", "done", "letter", "pass"],
)
def test_the_wrong_gradebook_is_refused_before_anything_runs(
    name, content, cause, tmp_path, capsys
):
    write(tmp_path, {"in/one_101_1_a.py": RIGHT, name: content})
    assert grade(tmp_path, "--gradebook", tmp_path / name) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out" / "record").exists()
