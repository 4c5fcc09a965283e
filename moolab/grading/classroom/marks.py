"""marks.csv: the instructor's own marks and overrides, which outlive every regrading.

A spreadsheet may turn the student 007 into 7 or Zoë into Zo?, so each row also has a key that it
leaves alone. The key column's title carries the format's version.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from moolab.core.inputs import check_option
from moolab.grading.classroom.ledger import short_hash
from moolab.grading.personal import folded
from moolab.grading.platforms.table import Table, csv_bytes, number_in
from moolab.grading.sheet import Sheet
from moolab.grading.submission import Report
from moolab.grading.task import Mark

VERSION = 1
TOTAL, ACCEPT = "total", "accept"
_KEY = f"key (moolab marks {VERSION})"
_COLUMNS = ["student", "task", "automatic", "out_of", "to_do", "score", "comment", _KEY]
_OURS = ("student", "task", "automatic", "out_of", "to_do", _KEY)

Row = dict[str, str]


@dataclass(frozen=True)
class Marks:
    """The rows in which the instructor has written something."""

    rows: Mapping[tuple[str, str], Row]  #: by student and task
    orphans: Sequence[Row] = ()  #: of students or tasks that are not in this run
    columns: Sequence[str] = tuple(_COLUMNS)

    def entry(self, student: str, task: str) -> tuple[str, str]:
        """The score and the comment, each "" if there is none."""
        row = self.rows.get((student, task), {})
        return row.get("score", "").strip().casefold(), _text(row.get("comment", ""))

    def applied(self, report: Report) -> Report:
        """`report` with the instructor's word on it."""
        marks = [_ruled(mark, *self.entry(report.student, mark.task)) for mark in report.marks]
        report = replace(report, marks=marks)
        score, comment = self.entry(report.student, TOTAL)
        remarks, ruling = list(report.remarks), number_in(score)
        if ruling is not None and ruling < 0:
            remarks.append(f"The instructor took {-ruling:g} off the total.")
            ruling = None if report.total is None else max(0, round(report.total + ruling, 2))
        elif ruling is not None:
            remarks.append("The instructor set the total.")
        return replace(report, ruling=ruling, remarks=[*remarks, *filter(None, [comment])])

    def content(self, reports: Sequence[Report]) -> bytes:
        """The file, with a row for every task of `reports`, which are as yet without these marks."""
        rows = []
        for report in reports:
            lines = [(m.task, m.score, m.points, to_do(m)) for m in report.marks]
            kept = {task for student, task in self.rows if student == report.student}
            missing = sorted(kept - {mark.task for mark in report.marks} - {TOTAL})
            total = (TOTAL, report.total, report.points, "")
            for task, *figures, job in [*lines, *((t, None, None, "") for t in missing), total]:
                written = ["" if figure is None else f"{figure:g}" for figure in figures]
                ours = report.student, task, *written, job, _key(report.student)
                own = self.rows.get((report.student, task), {})
                rows.append(own | dict(zip(_OURS, ours, strict=True)))
        rows.sort(key=lambda row: (0, row["task"]) if row["to_do"] else (1, ""))
        cells = ([row.get(c, "") for c in self.columns] for row in [*rows, *self.orphans])
        return csv_bytes([self.columns, *cells])


def to_do(mark: Mark) -> str:
    """What a mark needs from the instructor, or ""."""
    if mark.withheld is not None:
        why = "calls a library" if mark.borrowed else f"has the data of {mark.drawn_for}"
        return f"{why}; {ACCEPT} gives {mark.withheld:g}"
    return "read and mark" if mark.text else ""


def _ruled(mark: Mark, score: str, comment: str) -> Mark:
    notes = [*mark.notes, *([f"From your instructor: {comment}"] if comment else [])]
    value = mark.withheld if score == ACCEPT else number_in(score)
    if value is None:
        return replace(mark, notes=notes)
    verdict = "accepted by your instructor" if score == ACCEPT else "marked by your instructor"
    return replace(mark, score=value, verdict=verdict, notes=notes)


def read_marks(
    path: Path, sheet: Sheet, students: Collection[str], aliases: Mapping[str, str] | None = None
) -> Marks:
    """`aliases` leads from other names that the rows may have to the students' present ones."""
    if not path.exists():
        return Marks({})
    table = Table(path)
    titles = _titles(table, path)
    points = {task.name: task.points for task in sheet.tasks} | {TOTAL: sheet.points}
    by_key = {_key(student): student for student in students}
    rows: dict[tuple[str, str], Row] = {}
    orphans = []
    for number, cells in enumerate(table.rows[1:], 2):
        row = dict(zip(titles, cells, strict=False))
        if not any(cell.strip() for title, cell in row.items() if title not in _OURS):
            continue
        try:
            student, task = _student(row, by_key), row["task"].strip()
            if student is None or (task not in points and row.get(_KEY)):
                orphans.append(row)
                continue
            _check_score(row["score"].strip(), task, points[check_option(task, "task", points)])
            if (student, task) in rows:
                raise ValueError(f"{student} already has a mark for {task}")
        except ValueError as error:
            raise ValueError(f"{path}, row {number}: {error}") from None
        rows[student, task] = row
    orphans = _adopt(orphans, rows, aliases or {}, points)
    own = [t for i, t in enumerate(titles) if t not in _COLUMNS and _is_used(table, i)]
    return Marks(rows, orphans, [*_COLUMNS, *own])


def _adopt(
    orphans: list[Row],
    rows: dict[tuple[str, str], Row],
    aliases: Mapping[str, str],
    points: Mapping[str, float],
) -> list[Row]:
    """Move to `rows` each mark under an alias, unless it has a rival. Returns the others."""
    by_key = {_key(alias): alias for alias in aliases}
    places = [
        (aliases.get(_student(row, by_key) or "", ""), row["task"].strip()) for row in orphans
    ]
    left = []
    for row, place in zip(orphans, places, strict=True):
        student, task = place
        if student and task in points and place not in rows and places.count(place) == 1:
            _check_score(row["score"].strip(), task, points[task])
            rows[place] = row
        else:
            left.append(row)
    return left


def _titles(table: Table, path: Path) -> list[str]:
    """A distinct title for each column, even for notes that were typed beside the table."""
    titles: list[str] = []
    for i in range(max(map(len, table.rows))):
        title = "".join(table.header[i : i + 1])
        if version := re.fullmatch(r"key \(moolab marks (\d+)\)", title):
            if int(version[1]) > VERSION:
                raise ValueError(f"{path} was written by a later moolab")
            title = _KEY
        title = title.lower() if title.lower() in _COLUMNS else title
        titles.append(title if title and title not in titles else f"{title} column {i + 1}".strip())
    for needed in ("student", "task", "score"):
        if needed not in titles:
            raise ValueError(f"{path} has lost its column {needed!r}")
    return titles


def _is_used(table: Table, column: int) -> bool:
    return any(cell for row in table.rows for cell in row[column : column + 1])


def _student(row: Row, by_key: Mapping[str, str]) -> str | None:
    """Whose row this is: by its key, or by the name in a row that was added by hand."""
    name, key = _text(row["student"]), row.get(_KEY, "").strip()
    named = name if name in by_key.values() else None
    if not key:
        return named
    keyed = by_key.get(key)
    if named and keyed and folded(named).lstrip("0") != folded(keyed).lstrip("0"):
        raise ValueError(
            f"the key is that of {keyed}, not {named}; clear it in a row that you copy"
        )
    return keyed


def _check_score(score: str, task: str, points: float) -> None:
    """A task without points may be given some, and a total may be a deduction."""
    if not score or (score.casefold() == ACCEPT and task != TOTAL):
        return
    value, least = number_in(score), -points if task == TOTAL else 0
    if value is None or value < least or (points and value > points):
        allowed = f"from {least:g} to {points:g}" if points else "of at least 0"
        raise ValueError(f"the score for {task} must be a number {allowed}, not {score!r}")


def _key(student: str) -> str:
    return f"k{short_hash(student)}"  # the letter keeps it from looking like a number


def _text(cell: str) -> str:
    """A cell without the apostrophe that kept it from being a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", cell.strip())
