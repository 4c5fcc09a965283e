"""Small classes on a sheet that is quick to grade."""

import csv
import os

import pytest

from moolab.cli import main
from moolab.grading.running.sandbox import why_unavailable
from support.submissions import write

CHECKS = """
from moolab.grading import *
TASKS = [
    Value("six", 6, points=2, mistakes=[Mistake("adding", "Multiply.", imitate=lambda: 5)]),
    Function("order", sorted, lambda rng: {"all": [(rng.permutation(99)[:5],)]}, points=4),
    Written("why", points=4),
]
"""
RIGHT = "six = 6\norder = sorted\n"


def remembered():
    """An answer that is right on the check cell's cases alone, so the seed decides where it fails."""
    checks = {}
    exec(CHECKS, checks)
    known = {tuple(case.args[0].tolist()) for case in checks["TASKS"][1].own_cases}
    return f"order = lambda values: sorted(values) if tuple(values) in {known} else []\n"


def grade(folder, *options, source="in"):
    """Run `moolab grade` on `folder`/`source` into `folder`/out. Returns its status."""
    if not (folder / "checks" / "quiz.py").exists():
        write(folder, {"checks/quiz.py": CHECKS})
    paths = [folder / source, "--sheet", folder / "checks" / "quiz.py", "--out", folder / "out"]
    return main(["grade", *map(str, [*paths, *options])])


def enter_marks(out, entries):
    """Fill in marks.csv: `entries` maps (student, task) to the cells to write."""
    with open(out / "marks.csv", encoding="utf-8-sig", newline="") as file:
        rows = [
            row | entries.get((row["student"], row["task"]), {}) for row in csv.DictReader(file)
        ]
    with open(out / "marks.csv", "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def need_sandbox():
    if why := why_unavailable():
        if os.environ.get("MOOLAB_REQUIRE_SANDBOX"):
            pytest.fail(f"MOOLAB_REQUIRE_SANDBOX is set, but {why}", pytrace=False)
        pytest.skip(why)
