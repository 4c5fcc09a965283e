"""The pages of a graded class: feedback for each student, and the report for the instructor."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jinja2

from moolab.grading.cells import picture_file
from moolab.grading.classroom.ledger import short_hash
from moolab.grading.classroom.marks import to_do
from moolab.grading.classroom.typesetting import typeset
from moolab.grading.platforms.unpacking import file_name
from moolab.grading.sheet import Sheet
from moolab.grading.submission import Report

_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader("moolab.grading"),
    autoescape=True,
    trim_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_PAGES.filters["g"] = lambda value: f"{round(value, 2):g}"
_PAGES.filters["typeset"] = typeset


def file_stems(students: Iterable[str]) -> dict[str, str]:
    """A name for each student's files, distinct even where case does not count."""
    names = {student: file_name(student) for student in students}
    uses = Counter(name.casefold() for name in names.values())
    return {
        student: name if uses[name.casefold()] == 1 else f"{name}-{short_hash(student)}"
        for student, name in names.items()
    }


def feedback(report: Report) -> bytes:
    return _rendered("feedback.html", report=report)


def class_report(
    sheet: Sheet,
    reports: Sequence[Report],
    lateness: Mapping[str, str],
    to_dos: Sequence[str],
    notes: Sequence[str],
) -> dict[str, bytes]:
    """report.html and its pictures, a class's worth of which would make it too large to open."""
    totals = [report.total for report in reports if report.total is not None]
    page = _rendered(
        "report.html",
        to_dos=to_dos,
        sheet=sheet,
        reports=reports,
        lateness=lateness,
        notes=notes,
        stems=file_stems(report.student for report in reports),
        totals=totals,
        median=statistics.median(totals or [0]),
        bars=distribution(totals, sheet.points),
        questions=[_question(task.name, reports) for task in sheet.tasks],
        other_plots=_question("", reports).exhibits,
        flagged=[(r, m, to_do(m)) for r in reports for m in r.marks if m.withheld is not None],
    )
    return dict(_plot(picture) for r in reports for _, picture in r.plots) | {"report.html": page}


def distribution(totals: Sequence[float], points: float) -> list[tuple[float, int]]:
    """The least total of each bar of a histogram, and how many it counts.

    >>> distribution([0, 1.5, 1.75, 3], 3)
    [(0, 1), (1, 2), (2, 0), (3, 1)]
    """
    top = max([points, *totals])
    width = max(1, math.ceil(top / 20))
    counts = Counter(int(total // width) for total in totals)
    return [(i * width, counts[i]) for i in range(int(top // width) + 1)]


@dataclass(frozen=True)
class _Question:
    name: str
    scores: Sequence[float]
    verdicts: Counter[str]
    mistakes: Sequence[tuple[str, list[str]]]  #: each with its students, the commonest first
    exhibits: Sequence[dict[str, Any]]  #: each student's writing and plots


def _question(task: str, reports: Sequence[Report]) -> _Question:
    marks = {r.student: mark for r in reports for mark in r.marks if mark.task == task}
    mistakes: dict[str, list[str]] = {}
    for student, found in marks.items():
        for name in dict(found.mistakes):
            mistakes.setdefault(name, []).append(student)
    exhibits = []
    for report in reports:
        mark = marks.get(report.student)
        plots = [_plot(picture)[0] for owner, picture in report.plots if owner == task]
        if plots or (mark is not None and mark.text):
            exhibits.append({"student": report.student, "mark": mark, "plots": plots})
    return _Question(
        task,
        [mark.score for mark in marks.values()],
        Counter(mark.verdict for mark in marks.values()),
        sorted(mistakes.items(), key=lambda item: -len(item[1])),
        exhibits,
    )


def _plot(picture: str) -> tuple[str, bytes]:
    """A picture's path from the report, and its content."""
    content, suffix = picture_file(picture) or (b"", ".png")
    return f"plots/{short_hash(picture)}{suffix}", content


def _rendered(template: str, **values: Any) -> bytes:
    return _PAGES.get_template(template).render(values).encode(errors="replace")
