"""What the grader will not guess, and what else waits for the instructor: a sentence on each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from moolab.grading.classroom.marks import Marks, to_do
from moolab.grading.classroom.students import Student
from moolab.grading.platforms.columns import titles
from moolab.grading.platforms.gradebook import Gradebook
from moolab.grading.platforms.names import may_name_a_person
from moolab.grading.submission import Report
from moolab.trace.words import count, listing


def in_the_gradebook(gradebook: Gradebook, students: Sequence[Student]) -> Iterator[str]:
    if not gradebook.column:
        yield (
            "No grade is in the gradebook, as it is not clear which column is this sheet's. "
            f"Name one with --column. It has {titles(gradebook.columns)}."
        )
    doubts: dict[tuple[bool, str], list[str]] = {}
    for student in students:
        if student.match and student.match.doubt:
            doubts.setdefault((bool(student.entries), student.match.doubt), []).append(student.name)
    for (partly, doubt), names in doubts.items():
        start = "Grades may be missing" if partly else "No grade is"
        yield f"{start} in the gradebook for {listing(names, len(names))}: {doubt}."
    if doubts:
        yield (
            "Say whose work that is with --roster FILE: a CSV file with the columns submission "
            "and student (an id, login or name), and a row for each student."
        )


def in_the_download(students: Sequence[Student], sheet: str) -> Iterator[str]:
    for student in students:
        own = student.submission
        files = [f.label for f in (own, *own.rivals) if not f.helper]
        named = sorted(label for label in files if may_name_a_person(label.split("/")[-1], sheet))
        unsure = not own.origin.platform or (own.origin.platform == "Canvas" and not students[1:])
        if unsure and named[1:] and not student.entries:
            yield (
                f"Check that {student.name} is one student, as only one of {listing(named, 4)} "
                "was graded. If they are several, give each a folder in the submissions."
            )
    if empty := [student.name for student in students if not student.submission.path]:
        yield (
            f"Check what {listing(empty, len(empty))} handed in: with no notebook or .py file "
            "to run, it earns 0 unless you give a total in marks.csv."
        )
    platforms = {student.submission.origin.platform for student in students} - {""}
    plain = [s.name for s in students if not s.submission.origin.platform and not s.entries]
    if platforms and plain and not students[0].match:
        yield (
            f"Check whose work this is, as {listing(sorted(platforms))} did not name it: "
            f"{listing(plain, len(plain))}."
        )
    left_out = [s for s in students if not s.addresses and (s.entries or s.name not in plain)]
    if platforms - {"Blackboard"} and left_out:
        remedy = (
            "A group's feedback needs the grading worksheet as --gradebook."
            if "Moodle" in platforms and not left_out[0].match
            else "Their pages are in feedback/."
        )
        yield f"Not in feedback.zip: {listing((s.name for s in left_out), len(left_out))}. {remedy}"


def in_the_marks(marks: Marks, automatic: Sequence[Report]) -> Iterator[str]:
    if marks.orphans:
        rows = listing(f"{row['student']} ({row['task']})" for row in marks.orphans)
        yield (
            f"Kept in marks.csv, but of no single student or task in this run: {rows}. "
            "Move each mark to the row where it should count."
        )
    waiting = [
        mark
        for report in automatic
        for mark in report.marks
        if to_do(mark) and not marks.entry(report.student, mark.task)[0]
    ]
    written = sum(bool(mark.text and mark.points) for mark in waiting)
    flagged = sum(mark.withheld is not None for mark in waiting)
    for n, kind in [(written, "written"), (flagged, "flagged")]:
        if n:
            yield f"Counted as 0 until you give a score in marks.csv: {count(n, f'{kind} answer')}."
