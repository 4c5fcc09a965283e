"""A student or group: a submission, with what the gradebook and the deadline add to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from moolab.grading.personal import vouched
from moolab.grading.platforms.candidates import Submission
from moolab.grading.platforms.gradebook import Entry
from moolab.grading.platforms.matching import Match
from moolab.grading.platforms.names import moodle_address
from moolab.grading.submission import Report
from moolab.trace.words import listing


@dataclass(frozen=True)
class Student:
    submission: Submission
    match: Match | None  #: None without a gradebook
    due: datetime | None

    @property
    def name(self) -> str:
        return self.submission.student

    @property
    def entries(self) -> Sequence[Entry]:
        return self.match.entries if self.match else ()

    @property
    def lateness(self) -> str:
        """Such as "Late by 2 h 5 min.", or ""."""
        origin = self.submission.origin
        if self.due and origin.time and origin.time > self.due:
            hours, minutes = divmod(int(-((self.due - origin.time).total_seconds() // 60)), 60)
            return f"Late by {hours} h {minutes} min." if hours else f"Late by {minutes} min."
        return "Late." if origin.late or any(entry.late for entry in self.entries) else ""

    @property
    def addresses(self) -> list[str]:
        """How the names of this student's feedback start, in the zip that the platform takes."""
        origin = self.submission.origin
        if origin.platform == "Moodle" and self.match:
            return [moodle_address(entry.name, entry.key) for entry in self.entries]
        return [origin.address] if origin.address else []

    def own(self, report: Report) -> Report:
        """The report on this student's file, as a report on this student."""
        origin = self.submission.origin
        known_as = [self.name, origin.name, *origin.keys]
        known_as += [name for entry in self.entries for name in (entry.key, *entry.known_as)]
        marks = [vouched(mark, known_as) for mark in report.marks]
        members = [entry.name for entry in self.entries]
        group = f"The grade of {listing(members, len(members))}." if members[1:] else ""
        remarks = [self.lateness, group, *self.submission.remarks, *report.remarks]
        remarks += [
            f"{mark.task} was worked on the data of {mark.drawn_for!r}."
            for mark in marks
            if mark.drawn_for and mark.withheld is not None
        ]
        return replace(report, student=self.name, marks=marks, remarks=list(filter(None, remarks)))


def by_alias(submissions: Iterable[Submission]) -> dict[str, str]:
    """Whom each alias stands for, unless it fits several."""
    pairs = [(alias, each.student) for each in submissions for alias in each.aliases]
    uses = Counter(alias for alias, _ in pairs)
    return {alias: student for alias, student in pairs if uses[alias] == 1}
