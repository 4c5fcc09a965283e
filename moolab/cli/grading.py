"""moolab check, moolab assign, moolab grade and moolab gradescope"""

from __future__ import annotations

import argparse
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from moolab.core.inputs import check_count, check_number
from moolab.trace.words import count

_SHEET = "a sheet of the course, such as 10_nsga2, or the path of a checks file"


def add_commands(commands: Any) -> None:
    checker = commands.add_parser("check", help="score your own notebook, with feedback")
    checker.add_argument("notebook", type=Path, metavar="NOTEBOOK")
    checker.add_argument("--sheet", help=f"{_SHEET} (default: the one its check cells name)")
    checker.set_defaults(run=check)

    assigner = commands.add_parser("assign", help="make student sheets from solution notebooks")
    assigner.add_argument(
        "solutions",
        metavar="SOLUTION",
        nargs="*",
        type=Path,
        default=[Path("solutions")],
        help="notebooks, or folders of them (default: solutions)",
    )
    assigner.add_argument(
        "--out", type=Path, default=Path("exercises"), metavar="DIR", help="default: exercises"
    )
    assigner.add_argument(
        "--check", action="store_true", help="write nothing; exit 1 if a sheet is out of date"
    )
    assigner.add_argument(
        "--sealed", action="store_true", help="hand out checks with no reference code in them"
    )
    assigner.set_defaults(run=assign)

    for parser in (checker, _add_grade(commands), _add_gradescope(commands)):
        parser.add_argument(
            "--timeout",
            type=float,
            default=10.0,
            metavar="SECONDS",
            help="the time limit for a cell or a call (default: 10)",
        )


def _add_grade(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser("grade", help="grade a class's submissions")
    add = parser.add_argument
    add("submissions", type=Path, metavar="SUBMISSIONS", help="a folder or a zip")
    add("--sheet", required=True, help=_SHEET)
    add("--out", required=True, type=Path, metavar="DIR", help="a rerun goes on from what is there")
    add("--gradebook", type=Path, metavar="CSV", help="as the course platform exports it")
    add("--column", metavar="TITLE", help="part of the title of the gradebook's column to fill")
    add("--roster", type=Path, metavar="CSV", help="says who is behind a submission or in a group")
    add("--due", metavar="TIME", help='the deadline in local time, such as "2026-03-01 23:59"')
    add("--seed", type=int, help="draws the cases (default: the last run's, or a secret new one)")
    add("--jobs", type=int, metavar="N", help="submissions at a time (default: one per core)")
    add("--again", action="store_true", help="run even the submissions that have a result")
    add("--no-sandbox", action="store_true", help="run submissions with your own rights")
    parser.set_defaults(run=grade)
    return parser


def _add_gradescope(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser("gradescope", help="make a Gradescope autograder for a sheet")
    add = parser.add_argument
    add("--sheet", required=True, help=_SHEET)
    add("--out", type=Path, default="autograder.zip", metavar="ZIP", help="default: %(default)s")
    add("--seed", type=int, help="draws the cases (default: a secret new one)")
    add(
        "--visibility",
        choices=["visible", "after_due_date", "after_published", "hidden"],
        default="visible",
        help="when students see their results (default: visible, at once)",
    )
    parser.set_defaults(run=gradescope)
    return parser


def check(args: argparse.Namespace) -> int:
    from moolab.grading.cells import read_cells, sheet_named_in
    from moolab.grading.running.folder import files_beside
    from moolab.grading.sheet import load_sheet
    from moolab.grading.submission import grade_file

    path = args.notebook
    name = args.sheet or sheet_named_in(read_cells(path)) or path.stem
    sheet = load_sheet(name, near=path.parent)
    files, whole = files_beside(path)
    if not whole:
        _warn(f"The folder of {path.name} holds too much: it runs beside the nearest files only.")
    report = grade_file(path, sheet, timeout=_timeout(args), modules=files)
    print(report)
    return 1 if report.fault else 0


def assign(args: argparse.Namespace) -> int:
    from moolab.files.atomic import replacing
    from moolab.grading.assign import handout, sealed_handout

    paths = [
        p
        for given in args.solutions
        for p in (sorted(given.glob("*.ipynb")) if given.is_dir() else [given])
    ]
    if not paths:
        raise ValueError(f"there is no notebook in {', '.join(map(str, args.solutions))}")
    if any(path.resolve() == (args.out / path.name).resolve() for path in paths):
        raise ValueError(f"--out {args.out} holds the solutions, which the sheets would overwrite")
    files: dict[Path, bytes] = {}
    for path in paths:
        made, notes = sealed_handout(path, args.out) if args.sealed else (handout(path), [])
        files |= {args.out / name: data for name, data in made.items()}
        for note in notes:
            _warn(note)
    stale = [path for path, data in files.items() if not _holds(path, data)]
    for path in stale:
        if not args.check:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as file:
                file.write(files[path])
        print(f"{path} is out of date" if args.check else f"Wrote {path}")
    if not stale:
        print(f"{count(len(paths), 'sheet')} already up to date.")
    return int(args.check and bool(stale))


def _holds(path: Path, data: bytes) -> bool:
    """Whether a file has this content, whatever line ends Git has given it."""
    return path.exists() and path.read_bytes().splitlines() == data.splitlines()


def grade(args: argparse.Namespace) -> int:
    from moolab.grading.classroom.run import Grading
    from moolab.grading.sheet import load_sheet

    grading = Grading(
        args.submissions,
        load_sheet(args.sheet),
        args.out,
        seed=None if args.seed is None else check_count(args.seed, "--seed"),
        timeout=_timeout(args),
        jobs=None if args.jobs is None else check_count(args.jobs, "--jobs", 1),
        gradebook=args.gradebook,
        column=args.column,
        roster=args.roster,
        due=None if args.due is None else _deadline(args.due),
        sandbox=not args.no_sandbox,
        again=args.again,
    )
    with _ending_like_ctrl_c():
        outcome = grading.run(warn=_warn)
    faults = [report for report in outcome.reports if report.total is None]
    graded = count(len(outcome.reports) - len(faults), "submission")
    if outcome.interrupted:
        _warn(f"Interrupted after {graded}. The same command grades the other {len(faults)}.")
        return 130
    for job in outcome.to_dos:
        print(_printable(f"To do: {job}"), flush=True)
    for report in faults:
        _warn(_printable(f"{report.student}: {report.headline}"))
    print(f"Graded {graded}: see {args.out / 'grades.csv'} and {args.out / 'report.html'}")
    print(f"The seed is {outcome.seed}. A rerun into {args.out} keeps it.")
    for note in outcome.notes:
        print(_printable(note))
    return 1 if faults else 0


def gradescope(args: argparse.Namespace) -> int:
    from moolab.grading.classroom.ledger import new_seed
    from moolab.grading.platforms.gradescope import write_bundle
    from moolab.grading.sheet import load_sheet
    from moolab.grading.value_tasks import Written

    sheet = load_sheet(args.sheet)
    seed = new_seed() if args.seed is None else check_count(args.seed, "--seed")
    write_bundle(args.out, sheet, seed, _timeout(args), args.visibility)
    points = sum(task.points for task in sheet.tasks if not isinstance(task, Written))
    print(f"Wrote {args.out}, with the seed {seed}. Set the autograder's points to {points:g}.")
    return 0


def _warn(sentence: str) -> None:
    print(sentence, file=sys.stderr, flush=True)


def _printable(text: str) -> str:
    """Students choose their files' names, which must not steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


@contextlib.contextmanager
def _ending_like_ctrl_c() -> Iterator[None]:
    """Let `kill` end the workers and keep the results too."""
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
        yield


def _deadline(text: str) -> datetime:
    """A day lasts until its end, and a minute until its last second."""
    try:
        due = datetime.fromisoformat(text)
    except ValueError:
        due = None
    if due is None or due.tzinfo:
        raise ValueError(f'--due must be a local time such as "2026-03-01 23:59", not {text!r}')
    if len(text) <= len("2026-03-01"):
        due = due.replace(hour=23, minute=59)
    return due if text.count(":") == 2 else due.replace(second=59)


def _timeout(args: argparse.Namespace) -> float:
    return check_number(args.timeout, "--timeout", 0.01, 86_400)
