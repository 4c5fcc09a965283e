"""A run of `moolab grade`: its pages, its seed, and going on from where it stopped."""

import base64
import json
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support.classes import CHECKS, RIGHT, enter_marks, grade, remembered
from support.submissions import (
    notebook,
    read_grades,
    synthetic_class,
    totals_in,
    write,
    zipped,
)

from moolab.cli import main
from moolab.grading.answers import Namespace
from moolab.grading.classroom import run
from moolab.grading.classroom.ledger import Ledger
from moolab.grading.sheet import load_sheet

PNG = b"\x89PNG saved"


@pytest.fixture
def ran(monkeypatch):
    """The names of the files that were run."""
    names, grade_file = [], run.grade_file

    def noting(path, *args, **options):
        names.append(path.stem)
        return grade_file(path, *args, **options)

    monkeypatch.setattr(run, "grade_file", noting)
    return names


def test_a_synthetic_class_gets_the_expected_scores_and_a_report_of_its_misconceptions(tmp_path):
    """The first three students answer every task rightly, each in another way."""
    due, out = synthetic_class(tmp_path / "class.zip", 9), tmp_path / "out"
    assert (
        main(["grade", f"{tmp_path}/class.zip", "--sheet=10_nsga2", f"--out={out}", "--seed=1"])
        == 0
    )
    assert totals_in(out) == due and list(due.values())[:3] == [16, 16, 16]
    report = (out / "report.html").read_text("utf-8")
    assert "9 of 9 graded · mean 15 and median 15.5 of 16 · 1 late" in report
    assert re.search(r"ranks starting at 0 \(1\)</summary><a [^>]+>student004_1004<", report)
    assert "calls a library; accept gives 3" in report
    page = (out / "feedback" / "student004_1004.html").read_text("utf-8")
    assert re.search(r"(?s)Yours</h3><code>\[0.*Expected</h3><code>\[1.*step by step.*<table", page)

    enter_marks(out, {("student008_1008", "nondominated_ranks"): {"score": "Accept"}})
    assert main(["grade", f"{tmp_path}/class.zip", "--sheet=10_nsga2", f"--out={out}"]) == 0
    assert totals_in(out) == due | {"student008_1008": 16}
    assert (out / "feedback" / "student004_1004.html").read_text("utf-8") == page


def test_the_seed_is_secret_and_kept_and_gives_the_same_cases(tmp_path):
    def feedback(*options):
        assert grade(tmp_path, *options) == 0
        seed = json.loads((tmp_path / "out" / "record" / "run.json").read_text())["seed"]
        page = (tmp_path / "out" / "feedback" / "s1.html").read_text("utf-8")
        assert "Smallest failing input" in page and str(seed) not in page
        return seed, page

    write(tmp_path, {"in/s1.py": remembered()})
    seed, page = first = feedback()
    assert feedback("--again") == first
    shutil.rmtree(tmp_path / "out")
    other_seed, other_page = feedback()
    assert other_seed != seed and other_page != page
    assert feedback("--seed", seed) == first


def test_remembering_the_self_checks_answers_earns_nothing(tmp_path):
    class Listener:
        def call(self, name, args, seconds):
            known[tuple(args[0].tolist())] = sorted(args[0].tolist())
            return Namespace({name: sorted}).call(name, args, seconds)

    known = {}
    sheet = load_sheet(write(tmp_path, {"checks/quiz.py": CHECKS}) / "checks" / "quiz.py")
    for public_seed in (None, 0, 1):
        sheet.mark("order", Listener(), public_seed)
    assert sheet.mark("order", Namespace({"order": lambda values: known[tuple(values)]}))
    write(tmp_path, {"in/s1.py": f"order = lambda values: {known}[tuple(values)]"})
    assert grade(tmp_path) == 0 and totals_in(tmp_path / "out") == {"s1": 0}


def test_only_what_changed_is_run_again_and_marks_stay(tmp_path, ran, capsys):
    out = tmp_path / "out"
    write(tmp_path, {"in/s1.py": RIGHT + "why = 'Because.'", "in/s2.py": "six = 5"})
    assert grade(tmp_path) == 0 and totals_in(out) == {"s1": 6, "s2": 0}
    assert "until you give a score in marks.csv: 1 written answer" in capsys.readouterr().out
    enter_marks(out, {("s1", "why"): {"score": "3.5", "comment": "Say <more>."}})
    write(tmp_path, {"in/s2.py": "six = 6"})
    assert grade(tmp_path) == 0 and totals_in(out) == {"s1": 9.5, "s2": 2}
    assert sorted(ran) == ["s1", "s2", "s2"] and "marks.csv" not in capsys.readouterr().out
    assert "Say &lt;more&gt;." in (out / "feedback" / "s1.html").read_text("utf-8")
    write(tmp_path, {"checks/quiz.py": CHECKS.replace("points=2", "points=3")})
    assert grade(tmp_path) == 0 and totals_in(out) == {"s1": 10.5, "s2": 3}
    assert main(["grade", str(tmp_path / "in"), "--sheet=10_nsga2", f"--out={out}"]) == 2
    assert "holds the grades of quiz" in capsys.readouterr().err


def test_a_fault_leaves_the_grade_empty_and_is_not_kept(tmp_path, capsys):
    book = "Student,ID,Section,Quiz (1)\ns1,1,A,\n"
    faulty = CHECKS.replace("sorted", "lambda values: {}['oops']")
    write(tmp_path, {"in/s1.py": RIGHT, "checks/quiz.py": faulty, "book.csv": book})
    assert grade(tmp_path, "--gradebook", tmp_path / "book.csv") == 1
    assert "s1: Not graded, through a fault of the grader: KeyError" in capsys.readouterr().err
    assert totals_in(tmp_path / "out") == {"s1": ""}
    assert (tmp_path / "out" / "gradebook.csv").read_text() == book
    assert [path.name for path in (tmp_path / "out" / "record").iterdir()] == ["run.json"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(
    ("signal_name", "options"), [("SIGINT", []), ("SIGTERM", ["--no-sandbox"])]
)
def test_an_interruption_ends_the_workers_and_keeps_the_finished(
    signal_name, options, tmp_path, ran
):
    hang = "import subprocess, time\nsubprocess.Popen(['sleep', '600'])\ntime.sleep(600)"
    write(tmp_path, {"in/s1.py": RIGHT, "in/s2.py": hang, "in/s3.py": "", "checks/quiz.py": CHECKS})
    options = [*options, "--timeout=600", "--jobs=1"]
    command = [sys.executable, "-X", "faulthandler", "-m", "moolab", "grade", "in", "--out=out"]
    command += ["--sheet=checks/quiz.py"]
    grader = psutil.Popen(
        [*command, *options],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
    )
    try:
        deadline = time.monotonic() + 180
        while "sleep" not in map(name_of, workers := grader.children(recursive=True)):
            assert time.monotonic() < deadline and grader.poll() is None
            time.sleep(0.1)
        grader.send_signal(getattr(signal, signal_name))
        assert "The same command grades the other 2." in grader.communicate(timeout=120)[1]
    finally:
        if grader.poll() is None:
            grader.send_signal(signal.SIGABRT)
            print(grader.communicate()[1])  # where each thread was
    while any(map(name_of, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert grader.returncode == 130 and totals_in(tmp_path / "out") == {"s1": 6, "s2": "", "s3": ""}
    write(tmp_path, {"in/s2.py": ""})
    assert grade(tmp_path, *options) == 0 and ran == ["s2", "s3"]
    assert totals_in(tmp_path / "out") == {"s1": 6, "s2": 0, "s3": 0}


def name_of(process):
    """Its name, or "" if it has ended."""
    try:
        return process.name() * (process.is_running() and process.status() != "zombie")
    except psutil.NoSuchProcess:
        return ""


def test_writing_and_plots_are_gathered_by_question_and_stay_text(tmp_path):
    saved = {"data": {"image/png": base64.b64encode(PNG).decode()}}
    script = {"data": {"image/png": '"><script>', "text/html": "<script>"}}
    cells = [
        {"cell_type": "code", "source": "raise ValueError", "outputs": [saved, script]},
        "six = 6",
        {"cell_type": "markdown", "source": "## Discuss"},
        "why = '<script>alert(1)</script>'",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()",
    ]
    files = {"<b>Zoë<b>.ipynb": notebook(cells), "_b_zoë_b_.py": "", "=SUM(A1).py": ""}
    write(tmp_path, {"in.zip": zipped(files)})
    assert grade(tmp_path, "--timeout=120", source="in.zip") == 0
    out = tmp_path / "out"
    report = (out / "report.html").read_text("utf-8")
    _, six, why = report.split("To read: ")
    [first], [second] = (re.findall(r'<img src="(.+?)"', part) for part in (six, why))
    assert (out / first).read_bytes() == PNG and (out / second).read_bytes()[12:16] == b"IHDR"
    assert "&lt;script&gt;alert" in why and "&lt;b&gt;Zoë" in why
    pages = list((out / "feedback").iterdir())
    assert len({page.name.casefold() for page in pages}) == 3
    for text in (report, *(page.read_text("utf-8") for page in pages)):
        assert "<script" not in text and "<b>Zoë" not in text
    assert list(read_grades(out)) == ["<b>Zoë<b>", "'=SUM(A1)", "_b_zoë_b_"]


def test_a_submission_has_its_own_modules_and_the_sheets_data(tmp_path):
    write(
        tmp_path,
        {
            "checks/quiz.py": CHECKS + "FILES = ['data/six.txt']",
            "data/six.txt": "6",
            "in/s1_1_1_work.py": "from mine import order\nsix = int(open('data/six.txt').read())",
            "in/s1_1_2_mine.py": "order = sorted",
            "in/s1_1_3_numpy.py": "raise SystemExit",
        },
    )
    assert grade(tmp_path) == 0 and totals_in(tmp_path / "out") == {"s1_1": 6}


def test_the_first_version_of_the_record_still_opens(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "record-v1", tmp_path / "record")
    ledger = Ledger(tmp_path, load_sheet("10_nsga2"), None, [])
    report = ledger.recall("s1", "fingerprint")
    assert (ledger.seed, report.total) == (4711, 15.25)
    assert "ranks starting at 0" in report.marks[1]._repr_html_()
    assert ledger.recall("s1", "another") is None
    write(tmp_path, {"record/run.json": '{"version": 2}'})
    with pytest.raises(ValueError, match="a later moolab"):
        Ledger(tmp_path, load_sheet("10_nsga2"), None, [])
