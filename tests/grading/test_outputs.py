"""What `moolab grade` writes: all of it or none, readable in Excel, and with formulas typeset."""

import codecs
import os
import re
import shutil
import stat
import sys
from pathlib import Path

import pytest
from support.classes import RIGHT, grade
from support.submissions import totals_in, write

from moolab.files.atomic import replacing
from moolab.grading.classroom import ledger, pages, run
from moolab.grading.classroom.typesetting import typeset
from moolab.grading.running import sandbox
from moolab.grading.submission import Report
from moolab.grading.task import Failure, Mark


def outputs(out):
    files = (path for path in out.rglob("*") if path.is_file() and "record" not in path.parts)
    return {path: path.read_bytes() for path in files}


@pytest.mark.parametrize("held", ["grades.csv", "marks.csv"])
def test_with_a_table_open_in_excel_no_output_changes(held, tmp_path, monkeypatch, capsys):
    def windows(draft, target, replace=os.replace):
        if Path(target).name == held:
            raise PermissionError(13, "Access is denied", str(draft))
        replace(draft, target)

    out = write(tmp_path, {"in/s1.py": "six = 5"}) / "out"
    assert grade(tmp_path) == 0
    before = outputs(out)
    write(tmp_path, {"in/s1.py": RIGHT, "in/s2.py": ""})
    monkeypatch.setattr(os, "replace", windows)
    assert grade(tmp_path) == 2 and outputs(out) == before
    assert f"moolab: Close {out / held} and try again" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs file modes")
def test_a_replaced_file_stays_private(tmp_path):
    path = write(tmp_path, {"marks.csv": "old"}) / "marks.csv"
    path.chmod(0o600)
    with replacing(path) as file:
        file.write(b"new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)


def test_names_suit_excel_and_windows_and_formulas_are_typeset(tmp_path):
    out = (
        write(tmp_path, {"in/Zoë.py": r"why = r'As $\frac{1}{2}$'", "in/con.txt/a.py": ""}) / "out"
    )
    assert grade(tmp_path) == 0 and list(totals_in(out)) == ["Zoë", "con.txt"]
    assert (out / "grades.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert (out / "feedback" / "_con.txt.html").exists()
    for page in ("report.html", "feedback/Zoë.html"):
        assert "<mfrac>" in (out / page).read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "due"),
    [
        (r"$a<b$ and \(c \le d\)", "<mo>&lt;</mo>.* and <math.*≤"),
        ("$$\n\\sum_i w_i\n$$", '<math display="block">.*∑'),
        ("$\frac{\beta}{2}$", "<mfrac>.*β"),
        (r"\begin{align} a &= b \\ c &= d \end{align}", "<mtable"),
        ("It costs $5 or $6, and `$x$` is code.", r"^It costs \$5 or \$6, and `\$x\$` is code.$"),
        (r"$\frac{1}{$ $x^$", r"\$x\^\$"),
    ],
)
def test_formulas_are_typeset_and_the_rest_stays_as_written(text, due):
    assert re.search(due, typeset(text))


@pytest.mark.parametrize(
    "text",
    [
        r"$\text{<b>x</b>}$",
        r"$\text{&lt;b&gt;}$",
        r"$\href{page}{x} \style{color:red}{y}$",
        "<b>$x$",
    ],
)
def test_a_formula_brings_no_markup_of_its_own(text):
    assert "<math" in typeset(text) and not re.search("<b>|href|style=", typeset(text))


def test_hand_marks_follow_a_student_who_is_now_named_otherwise(tmp_path, capsys):
    """The marks are under the names that these files have when each is read by itself."""
    old = ["team_a_101_9001_w", "7-5 - One - Mar 1, 2026 208 PM", "hw_10"]
    rows = "".join(f'"{name}",why,3,k{ledger.short_hash(name)}\n' for name in old)
    write(
        tmp_path,
        {
            "out/marks.csv": f"student,task,score,key (moolab marks 1)\n{rows}",
            "out/grades.csv": "student\nhw_10",
            "out/feedback/hw_10.html": "",
            "canvas/team_a_101_9001_w.py": "",
            f"brightspace/{old[1]}/a.py": "",
            "plain/hw_10_20231234_s1.py": "",
            "plain/hw_10_20235678_s2.py": "",
        },
    )
    for source, due in [("plain", [0, 0]), ("canvas", [3]), ("brightspace", [3])]:
        assert grade(tmp_path, source=source) == 0
        assert list(totals_in(tmp_path / "out").values()) == due
        assert "hw_10 (why)" in capsys.readouterr().out.splitlines()[0]
    assert (tmp_path / "out" / "marks.csv").read_text("utf-8").count(",3,") == 3
    assert [page.name for page in (tmp_path / "out" / "feedback").iterdir()] == ["One_7.html"]


def test_another_graders_results_are_worked_out_again(tmp_path, monkeypatch):
    ran, grade_file = [], run.grade_file
    monkeypatch.setattr(run, "grade_file", lambda *a, **k: ran.append(a) or grade_file(*a, **k))
    monkeypatch.setattr(ledger, "PACKAGE", tmp_path / "package")
    write(tmp_path, {"in/s1.py": RIGHT, "out/marks.csv": "student,task,score\ns1,why,3"})
    for code, runs in [("old", 1), ("old", 1), ("new", 2)]:
        write(tmp_path, {"package/grading/task.py": code})
        assert grade(tmp_path) == 0 and (len(ran), totals_in(tmp_path / "out")) == (runs, {"s1": 9})


@pytest.mark.skipif(sys.platform != "linux", reason="bubblewrap exists only on Linux")
def test_a_blocked_bubblewrap_stops_the_run(tmp_path, monkeypatch, capsys):
    script = "#!/bin/sh\necho 'bwrap: setting up uid map: Permission denied' >&2\nexit 1"
    write(tmp_path, {"in/s1.py": RIGHT, "bwrap": script})
    (tmp_path / "bwrap").chmod(0o755)
    monkeypatch.setattr(shutil, "which", lambda name: str(tmp_path / name))
    monkeypatch.setattr(sandbox, "_has_option", lambda option: False)
    monkeypatch.setattr(sandbox, "why_unavailable", sandbox.why_unavailable.__wrapped__)
    assert grade(tmp_path) == 2 and not (tmp_path / "out").exists()
    assert re.search("Permission denied.*AppArmor.*--no-sandbox", capsys.readouterr().err)
    assert grade(tmp_path, "--no-sandbox") == 0 and totals_in(tmp_path / "out") == {"s1": 6}


def test_the_feedback_page_shows_the_references_working():
    failure = Failure("f(1)", "2", "3", working=["First, 1 < 2."])
    report = Report("s1", "quiz", 1, [Mark("f", 0, 1, "not right yet", failure=failure)])
    assert b"<p>First, 1 &lt; 2.</p>" in pages.feedback(report)


def test_no_progress_bar_goes_into_a_log(tmp_path, monkeypatch, capsys):
    bar = run.tqdm
    monkeypatch.setattr(run, "tqdm", lambda **options: bar(**options | {"delay": 0}))
    write(tmp_path / "in", {"s1.py": RIGHT})
    assert grade(tmp_path) == 0 and "%|" not in capsys.readouterr().err
