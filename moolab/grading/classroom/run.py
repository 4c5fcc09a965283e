"""Grading a class, side by side, keeping each result as it comes."""

from __future__ import annotations

import compileall
import os
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from tqdm import tqdm

from moolab.files.atomic import check_closed, replace_all
from moolab.grading.classroom import pages, publishing, to_dos
from moolab.grading.classroom.ledger import Ledger
from moolab.grading.classroom.marks import Marks, read_marks
from moolab.grading.classroom.students import Student, by_alias
from moolab.grading.platforms.candidates import Submission, best_of
from moolab.grading.platforms.download import find_submissions
from moolab.grading.platforms.gradebook import Gradebook, read_gradebook
from moolab.grading.platforms.matching import matches, read_roster
from moolab.grading.running.process import Containment
from moolab.grading.running.sandbox import PACKAGE, check_not_blocked, why_unavailable
from moolab.grading.sheet import Sheet
from moolab.grading.submission import DEFAULT_TIMEOUT, Report, grade_file, nothing_to_grade
from moolab.trace.words import count

INTERRUPTED = "the run was interrupted"
Graded = tuple[Submission, Report]  #: the file that counts, and how it did


@dataclass(frozen=True)
class Outcome:
    reports: Sequence[Report]
    to_dos: Sequence[str]  #: for the instructor; the class report has them too
    notes: Sequence[str]  #: likewise
    seed: int
    interrupted: bool


@dataclass(frozen=True)
class Grading:
    """A run of `moolab grade`. The fields are its options."""

    submissions: Path
    sheet: Sheet
    out: Path
    _: KW_ONLY
    seed: int | None = None
    timeout: float = DEFAULT_TIMEOUT
    jobs: int | None = None
    gradebook: Path | None = None
    column: str | None = None
    roster: Path | None = None
    due: datetime | None = None
    sandbox: bool = True
    again: bool = False

    def run(self, warn: Callable[[str], object] = print) -> Outcome:
        """Whatever can be refused is refused, and `warn` is called, before any submission runs."""
        self.sheet.check_original("grade")
        gradebook = self._gradebook()
        enrolled = {entry.key: entry.name for entry in gradebook.entries} if gradebook else {}
        for table in self._tables:
            check_closed(table)
        if self.sandbox:
            check_not_blocked()
        with tempfile.TemporaryDirectory(prefix="moolab-") as scratch:
            handed_in, notes = find_submissions(
                self.submissions, self.sheet, Path(scratch), self.out.resolve(), enrolled
            )
            students = self._students(handed_in, gradebook)
            self._marks(handed_in)
            ledger = Ledger(self.out, self.sheet, self.seed, [self.timeout, self.sandbox])
            if why := (why_unavailable() if self.sandbox else "you passed --no-sandbox"):
                warn(
                    f"Submissions run with your rights, files and network, not in a sandbox: {why}."
                )
            graded, interrupted = self._grade_all(handed_in, ledger)
            students = [replace(s, submission=graded[s.name][0]) for s in students]
            automatic = [student.own(graded[student.name][1]) for student in students]
            if self.due and not any(submission.origin.time for submission in handed_in):
                notes.append("--due had no effect: these files' names hold no time.")
            reports, jobs = self._publish(students, automatic, gradebook, notes)
        return Outcome(reports, jobs, notes, ledger.seed, interrupted)

    def _publish(
        self,
        students: list[Student],
        automatic: list[Report],
        gradebook: Gradebook | None,
        notes: list[str],
    ) -> tuple[list[Report], list[str]]:
        """Write all the outputs or none, and add to `notes`. Returns the reports and the to-dos."""
        marks = self._marks([student.submission for student in students])
        reports = [marks.applied(report) for report in automatic]
        jobs = [
            *to_dos.in_the_download(students, self.sheet.name),
            *to_dos.in_the_marks(marks, automatic),
        ]
        files = publishing.outdated_files(self.out) | publishing.students_files(students, reports)
        files["grades.csv"] = publishing.grades_file(self.sheet, reports)
        files["marks.csv"] = marks.content(automatic)
        if gradebook:
            jobs = [*to_dos.in_the_gradebook(gradebook, students), *jobs]
            notes += publishing.fill_gradebook(gradebook, students, reports)
            files[self._filled_gradebook.name] = gradebook.table.content()
        elif files["feedback.zip"] and students[0].submission.origin.platform == "Moodle":
            notes.append("If groups handed in, give --gradebook before you upload feedback.zip.")
        lateness = {student.name: student.lateness for student in students}
        files |= pages.class_report(self.sheet, reports, lateness, jobs, notes)
        replace_all({self.out / name: content for name, content in files.items()})
        return reports, jobs

    @property
    def _filled_gradebook(self) -> Path:
        return self.out / f"gradebook{self.gradebook.suffix if self.gradebook else ''}"

    @property
    def _tables(self) -> list[Path]:
        return [self._filled_gradebook, self.out / "grades.csv", self.out / "marks.csv"]

    def _gradebook(self) -> Gradebook | None:
        if not self.gradebook:
            if self.column or self.roster:
                raise ValueError(f"{'--column' if self.column else '--roster'} needs --gradebook")
            return None
        if self.gradebook.resolve() in map(Path.resolve, self._tables):
            raise ValueError(f"{self.gradebook} would be overwritten: move it out of {self.out}")
        return read_gradebook(self.gradebook, self.sheet.name, self.column)

    def _marks(self, handed_in: list[Submission]) -> Marks:
        students = [submission.student for submission in handed_in]
        return read_marks(self.out / "marks.csv", self.sheet, students, by_alias(handed_in))

    def _students(self, handed_in: list[Submission], gradebook: Gradebook | None) -> list[Student]:
        if not gradebook:
            return [Student(each, None, self.due) for each in handed_in]
        origins = [each.origin for each in handed_in]
        roster = read_roster(self.roster) if self.roster else {}
        found = matches(gradebook, origins, roster, self.sheet.name)
        foreign = all(origin.platform not in ("", gradebook.platform) for origin in origins)
        if foreign and not any(match.entries for match in found.values()):
            raise ValueError(
                f"none of the {count(len(handed_in), 'submission')}, such as {handed_in[0].student},"
                f" has a row in the {gradebook.platform} gradebook {self.gradebook}"
            )
        return [Student(each, found[each.student], self.due) for each in handed_in]

    def _grade_all(
        self, handed_in: list[Submission], ledger: Ledger
    ) -> tuple[dict[str, Graded], bool]:
        """How each student did, and whether Ctrl-C cut the work short."""
        secrets = [self.submissions, self.out, *filter(None, [self.gradebook, self.roster])]
        containment = Containment(self.sandbox, secrets)
        compileall.compile_dir(PACKAGE, quiet=2)  # a sandboxed worker cannot keep its bytecode
        grade = partial(self._grade, ledger=ledger, containment=containment)
        pool, futures, interrupted = ThreadPoolExecutor(self.jobs or _cores()), {}, False
        try:
            for submission in handed_in:
                futures[submission.student] = pool.submit(best_of, submission, grade)
            _watch(set(futures.values()))
        except KeyboardInterrupt:
            interrupted = True
        finally:
            containment.stop.set()
            pool.shutdown(cancel_futures=True)
        done = {
            s: f.result() for s, f in futures.items() if not f.cancelled() and not f.exception()
        }
        unfinished = {each.student: (each, self._fault(INTERRUPTED)) for each in handed_in}
        return unfinished | done, interrupted

    def _grade(self, submission: Submission, ledger: Ledger, containment: Containment) -> Report:
        if not submission.path:
            return nothing_to_grade(submission.student, self.sheet)
        try:
            fingerprint = ledger.fingerprint(submission)
        except OSError as error:
            return self._fault(f"{error.filename} could not be opened: {error.strerror}")
        name = f"{submission.student}/{submission.label}"
        if not self.again and (saved := ledger.recall(name, fingerprint)):
            return saved
        report = grade_file(
            submission.path,
            self.sheet,
            seed=ledger.seed,
            timeout=self.timeout,
            modules=submission.modules,
            containment=containment,
            plots=True,
        )
        if not report.fault:
            ledger.keep(name, fingerprint, report)
        return report

    def _fault(self, why: str) -> Report:
        return Report("", self.sheet.name, self.sheet.points, [], fault=why)


def _watch(pending: set[Future[Graded]]) -> None:
    """Show progress until all are done. The waits are short, as one without end can miss Ctrl-C."""
    with tqdm(total=len(pending), unit=" files", delay=2, leave=False, disable=None) as bar:
        while pending:
            finished, pending = wait(pending, timeout=0.2)
            bar.update(len(finished))
            for future in finished:
                future.result()  # a full disk should end the run now


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
