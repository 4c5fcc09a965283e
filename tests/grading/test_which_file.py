"""Of a student's files, the one that attempts the most tasks counts, and runs beside the others."""

import ast

from support.classes import grade
from support.submissions import RIGHT, notebook, read_grades, totals_in, write, zipped

from moolab.cli import main
from moolab.course import ROOT

BLANK = (ROOT / "exercises" / "10_nsga2.ipynb").read_bytes()


def test_right_work_counts_beside_a_blank_sheet_a_scratch_notebook_or_a_renamed_helper(tmp_path):
    files = {
        "one_101_9001_work.ipynb": notebook(RIGHT),
        "one_101_9002_10_nsga2.ipynb": BLANK,
        "two_102_9003_work.ipynb": notebook(RIGHT),
        "two_102_9004_try.ipynb": notebook(RIGHT[:2]),
        "three_103_9005_work.ipynb": notebook(["from helper import *"]),
        "three_103_9006_helper-1.py": "\n".join(RIGHT),
    }
    out = tmp_path / "out"
    assert (
        main(["grade", str(write(tmp_path / "in", files)), "--sheet=10_nsga2", f"--out={out}"]) == 0
    )
    assert totals_in(out) == {"one_101": 12, "two_102": 12, "three_103": 12}
    assert [row["remarks"] for row in read_grades(out).values()] == [
        "work.ipynb was graded: it attempts 4 tasks, and 10_nsga2.ipynb attempts none.",
        "",
        "work.ipynb was graded: it attempts 4 tasks, and try.ipynb attempts 1.",
    ]
    for script in (out / "answers" / f"{student}.py" for student in totals_in(out)):
        names = [getattr(node, "name", "") for node in ast.parse(script.read_bytes()).body]
        assert "select_survivors" in names


def test_attempts_count_and_not_points_and_lateness_is_the_graded_files(tmp_path):
    write(
        tmp_path / "in",
        {
            "Q_s1_attempt_2026-03-01-09-00-00_a.py": "six = 6",
            "Q_s1_attempt_2026-03-01-10-00-00_a.py": "six = 5",
            "Q_s2_attempt_2026-03-01-09-00-00_a.py": "six = 6",
            "Q_s2_attempt_2026-03-02-09-00-00_a.py": "six = ...",
        },
    )
    assert grade(tmp_path, "--due=2026-03-01") == 0
    assert totals_in(tmp_path / "out") == {"s1": 0, "s2": 2}
    first, second = (row["remarks"] for row in read_grades(tmp_path / "out").values())
    assert "it is the newest" in first and second.startswith("a.py of 2026-03-01 09:00:00 was")


def test_packages_and_data_are_at_hand_even_if_the_platform_dropped_their_folders(tmp_path):
    work = notebook(["from src.helper import order", "six = int(open('data/six.txt').read())"])
    folders = {"w.ipynb": work, "src/helper.py": "order = sorted", "data/six.txt": "6"}
    write(
        tmp_path / "in",
        {
            "one_101_9001_all.zip": zipped(folders),
            "two_102_9002_w.ipynb": work,
            "two_102_9003_helper-2.py": "order = sorted",
            "two_102_9004_six-1.txt": "6",
        },
    )
    assert grade(tmp_path) == 0 and totals_in(tmp_path / "out") == {"one_101": 6, "two_102": 6}
