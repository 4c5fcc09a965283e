"""Groups, namesakes and anonymous work: whose rows a submission fills. All names are synthetic."""

import zipfile

import pytest
from support.classes import RIGHT, grade
from support.submissions import write

from moolab.grading.platforms.download import find_submissions
from moolab.grading.platforms.gradebook import read_gradebook
from moolab.grading.platforms.matching import matches, read_roster
from moolab.grading.sheet import load_sheet

SHEET = load_sheet("10_nsga2")
PEOPLE = [(11, "One", "A"), (12, "Two", "B"), (13, "Three", "A"), (14, "Four", "B")]


def book(header, row):
    return "\n".join([header, *(row.format(*person) for person in PEOPLE), ""])


TEAMS = book(
    "Identifier,Full name,Status,Group,Grade,Maximum Grade", "Participant {},{},,Team {},,10"
)
GERMAN = book("ID,Name,Status,Gruppe,Bewertung,Bestwertung", "Teilnehmer/in{},{},,Team {},,10")
MOODLE = book("Identifier,Full name,Status,Grade,Maximum Grade", "Participant {},{},,,10")
BLIND = book("Identifier,Status,Grade,Maximum Grade", "Participant {},Submitted,,10")
CANVAS = book("Student,ID,SIS Login ID,Quiz (1)", '"{1}, Student",{0},s{0},')
BLACKBOARD = book("Last Name,First Name,Username,Quiz [Total Pts: 10 Score] |1", "{1},S,{0},")
BRIGHTSPACE = book(
    "OrgDefinedId,Username,Last Name,First Name,Pairs,Quiz Points Grade <Numeric MaxPoints:10>",
    "#{0},#s{0},{1},Student,Team {2},",
)
ROSTER = (
    "name,canvas_user_id,sections,group_name,canvas_group_id\nOne,11,12,Team A,14\n,13,12,Team A,14"
)
FILE, DAY = "_assignsubmission_file/a.py", " - Mar 1, 2026 208 PM/a.py"

#: A gradebook, a roster, and for each file the keys of its rows, with a ? where a doubt remains.
CASES = {
    "Moodle groups": (TEAMS, "", {f"Team A_12{FILE}": "11 13", f"Team B_13{FILE}": "12 14"}),
    "in German": (GERMAN, "", {f"Team A_12{FILE}": "11 13", f"Team C_14{FILE}": "?"}),
    "older Moodle": (
        TEAMS,
        "",
        {
            f"Team A-One_11{FILE}": "11 13",
            f"Team B-Two_12{FILE}": "12",
            f"Team B-Four_14{FILE}": "14",
        },
    ),
    "no group column": (MOODLE, "", {f"Team A_12{FILE}": "?", f"Owls_13{FILE}": "?"}),
    "default group": (TEAMS, "", {f"Default group{FILE}": "?"}),
    "another's number": (MOODLE, "", {f"One_12{FILE}": "?", f"Three_13{FILE}": "13"}),
    "blind Moodle": (BLIND, "", {f"Participant_12{FILE}": "12"}),
    "Canvas group": (CANVAS, "", {"team_a_11_901_w.py": "11 ?", "twostudent_12_902_w.py": "12"}),
    "Canvas roster": (CANVAS, ROSTER, {"teama_11_901_w.py": "11 13"}),
    "Canvas namesakes": (
        CANVAS.replace("Two", "One"),
        "",
        {"onestudent_11_901_w.py": "11", "onestudent_12_902_w.py": "12"},
    ),
    "anonymous": (
        CANVAS,
        "submission,student\nanon_x7Qk2,s14",
        {"anon_12_901_w.py": "?", "anon_x7Qk2_902_w.py": "14"},
    ),
    "a title": (CANVAS, "", {"hw_11_20231234_a.py": "?", "hw_11_20235678_b.py": "?"}),
    "plain": (
        CANVAS,
        "",
        {"Student One.py": "11", "s1-2.py": "?", "s13 (1).py": "?", "s13.py": "?"},
    ),
    "plain, with a title": (
        CANVAS.replace("s13", "20231234"),
        "",
        {
            "10_nsga2_StudentOne.py": "11",
            "HW 10 - s12 (1).py": "12",
            "hw_10_20231234_x.py": "13",
            "hw10_14.py": "?",
            "hw10 Student Four and a friend.py": "?",
        },
    ),
    "two ids, and a date": (
        CANVAS.replace("s11", "20231234").replace("s12", "20235678").replace("s13", "20260301"),
        "",
        {"20231234 20235678.py": "?", "mine_20260301.py": "?"},
    ),
    "groups that differ in a sign": (
        TEAMS.replace("Team A", "C++").replace("Team B", "C#"),
        "",
        {f"C++_12{FILE}": "11 13", f"C_13{FILE}": "?"},
    ),
    "a name without spaces": (
        BRIGHTSPACE.replace("One,Student", "王,伟"),
        "",
        {f"7-5 - 王伟{DAY}": "11"},
    ),
    "Blackboard group": (
        BLACKBOARD,
        "Group Code,User Name\nTeam_A,11\nTeam_A,13\nTeam_A,99",
        {
            "Quiz_Team A_attempt_2026-03-01-09-00-00_a.py": "11 13 ?",
            "Quiz_Team B_attempt_2026-03-01-09-00-00_a.py": "?",
        },
    ),
    "Brightspace groups": (
        BRIGHTSPACE,
        "",
        {f"12-5 - Team A - Student One{DAY}": "11 13", f"13-5 - Owls - Student Two{DAY}": "12 ?"},
    ),
    "Brightspace namesakes": (
        BRIGHTSPACE.replace("Two", "One").replace("Four", "Three"),
        "",
        {f"7-5 - Student One{DAY}": "?", f"8-5 - s14 - Student Three{DAY}": "14"},
    ),
}


@pytest.mark.parametrize(("text", "roster", "due"), CASES.values(), ids=CASES)
def test_a_submission_fills_its_own_rows_or_none(text, roster, due, tmp_path):
    write(tmp_path, {"b.csv": text, "r.csv": roster} | {f"in/{name}": name for name in due})
    found, _ = find_submissions(tmp_path / "in", SHEET, tmp_path)
    rows = matches(
        read_gradebook(tmp_path / "b.csv", "quiz"),
        [each.origin for each in found],
        read_roster(tmp_path / "r.csv") if roster else {},
        SHEET.name,
    )
    got = {}
    for each in found:
        match = rows[each.student]
        keys = [entry.key for entry in match.entries] + ["?"] * bool(match.doubt)
        got[each.path.read_text("utf-8")] = " ".join(keys)
    assert got == due


def returned(out):
    with zipfile.ZipFile(out / "feedback.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_every_member_gets_the_teams_grade_and_feedback(tmp_path, capsys):
    write(
        tmp_path, {f"in/Team A_12{FILE}": RIGHT, f"in/Team B_13{FILE}": "six = 6", "b.csv": TEAMS}
    )
    out = tmp_path / "out"
    assert grade(tmp_path) == 0 and not (out / "feedback.zip").exists()
    assert capsys.readouterr().out.startswith("To do: Not in feedback.zip: Team A_12 and Team B_13")
    assert grade(tmp_path, "--gradebook", tmp_path / "b.csv") == 0
    assert (out / "gradebook.csv").read_text() == TEAMS.replace("A,,", "A,6,").replace(
        "B,,", "B,2,"
    )
    assert "To do" not in capsys.readouterr().out
    pages = returned(out)
    assert len(pages) == len(PEOPLE)
    for number, name, team in PEOPLE:
        assert f"<h1>Team {team}" in pages[f"{name}_{number}_assignsubmission_file_/feedback.html"]


@pytest.mark.parametrize(
    ("name", "due"),
    [
        ("one_LATE_11_901_10_nsga2.py", "one_11_901_feedback.html"),
        (f"One_11{FILE}", "One_11_assignsubmission_file_/feedback.html"),
        (f"7-5 - One{DAY}", "7-5 - One - Mar 1, 2026 208 PM/feedback.html"),
        ("7-5 - One - Mar 1, 2026 208 PM - a.py", "7-5 - One - Mar 1, 2026 208 PM - feedback.html"),
    ],
)
def test_the_feedback_goes_back_under_the_platforms_names(name, due, tmp_path):
    write(tmp_path / "in", {name: "six = 6"})
    assert grade(tmp_path) == 0
    [page] = (tmp_path / "out" / "feedback").iterdir()
    assert returned(tmp_path / "out") == {due: page.read_bytes().decode()}


def test_anonymous_work_is_graded_and_the_to_do_comes_first(tmp_path, capsys):
    roster = "submission,student\nanon_x7Qk2,s11"
    write(tmp_path, {"in/anon_x7Qk2_901_a.py": RIGHT, "b.csv": CANVAS, "r.csv": roster})
    out, options = tmp_path / "out", ["--gradebook", tmp_path / "b.csv"]
    assert grade(tmp_path, *options) == 0 and (out / "gradebook.csv").read_text() == CANVAS
    first, second, *_ = capsys.readouterr().out.splitlines()
    assert first.startswith("To do:") and "anonymous" in first and "--roster" in second
    assert "anonymous" in (out / "report.html").read_text("utf-8").partition("1 of 1 graded")[0]
    assert grade(tmp_path, *options, "--roster", tmp_path / "r.csv") == 0
    assert (out / "gradebook.csv").read_text() == CANVAS.replace("s11,", "s11,6")


def test_a_folder_that_may_hold_several_students_is_a_to_do(tmp_path, capsys):
    write(tmp_path / "in", dict.fromkeys(["am/s1.py", "am/s2.py", "s3/a.py", "s3/old.py"], RIGHT))
    assert grade(tmp_path) == 0
    first, second, *_ = capsys.readouterr().out.splitlines()
    assert first.startswith("To do: Check that am is one student") and second.startswith("Graded")


def test_a_zero_for_a_file_that_cannot_be_run_is_a_to_do(tmp_path, capsys):
    write(tmp_path / "in", {"one_11_901_a.py": RIGHT, "two_12_902_a.ipynb.json": "{}"})
    assert grade(tmp_path) == 0
    assert capsys.readouterr().out.startswith("To do: Check what two_12 handed in")
