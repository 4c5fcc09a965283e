"""From the automatic results to the files that the instructor reads, edits and uploads."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from moolab.grading.cells import as_script, read_cells
from moolab.grading.classroom import pages
from moolab.grading.classroom.students import Student
from moolab.grading.platforms.gradebook import Gradebook
from moolab.grading.platforms.table import Table, csv_bytes
from moolab.grading.sheet import Sheet
from moolab.grading.submission import Report

Files = dict[str, bytes | None]  #: by their paths in the output folder; None takes a file away


def grades_file(sheet: Sheet, reports: Sequence[Report]) -> bytes:
    tasks = [task.name for task in sheet.tasks]
    rows = [["student", "total", "max_total", *tasks, "remarks"]]
    for report in reports:
        scores = [f"{mark.score:g}" for mark in report.marks] or [""] * len(tasks)
        total = "" if report.total is None else f"{report.total:g}"
        remarks = [report.headline] * (report.total is None) + list(report.remarks)
        rows.append([report.student, total, f"{sheet.points:g}", *scores, " ".join(remarks)])
    return csv_bytes(rows)


def students_files(students: Sequence[Student], reports: Sequence[Report]) -> Files:
    """Each student's feedback page and code, and the pages again as the platform takes them."""
    stems = pages.file_stems(student.name for student in students)
    files: Files = {}
    returned: dict[str, bytes] = {}
    for student, report in zip(students, reports, strict=True):
        page = files[f"feedback/{stems[student.name]}.html"] = pages.feedback(report)
        files[f"answers/{stems[student.name]}.py"] = _script(student)
        if report.total is not None:
            returned |= {f"{address}feedback.html": page for address in student.addresses}
    return files | {"feedback.zip": _zipped(returned) if returned else None}


def outdated_files(out: Path) -> Files:
    """The pages and code of the last run's students, some of whom may now have other names."""
    try:
        stems = pages.file_stems(row[0] for row in Table(out / "grades.csv").rows[1:]).values()
    except (OSError, ValueError):
        return {}
    return {
        name: None for stem in stems for name in (f"feedback/{stem}.html", f"answers/{stem}.py")
    }


def _script(student: Student) -> bytes | None:
    """The code of the graded file, after that of the student's files which it may use."""
    submission = student.submission
    at_hand = [path for path in submission.helpers if path in submission.modules.values()]
    if not submission.path:
        return None
    try:
        cells = [cell for path in (*at_hand, submission.path) for cell in read_cells(path)]
    except (OSError, ValueError):
        return None
    return as_script(cells).encode(errors="replace")


def _zipped(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def fill_gradebook(
    gradebook: Gradebook, students: Sequence[Student], reports: Sequence[Report]
) -> list[str]:
    """Put the grades in. Returns sentences on what was done."""
    if not gradebook.column:
        return []
    totals = {
        entry.row: report.total
        for student, report in zip(students, reports, strict=True)
        for entry in student.entries
        if report.total is not None
    }
    notes = gradebook.fill(totals, reports[0].points)
    rows = {entry.row for student in students for entry in student.entries}
    if left := "; ".join(entry.name for entry in gradebook.entries if entry.row not in rows):
        notes.append(f"In the gradebook without a submission, and left as they were: {left}.")
    return notes
