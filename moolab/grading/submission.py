"""Grading one student's file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from moolab.grading.best_marks import BestMarks
from moolab.grading.cells import Cell, picture_file, questions_of, read_cells, sheet_named_in
from moolab.grading.personal import data_of
from moolab.grading.running.demonstrations import without_demonstrations
from moolab.grading.running.folder import working_folder
from moolab.grading.running.kernel import Kernel
from moolab.grading.running.process import Containment, GraderFault
from moolab.grading.sheet import Sheet
from moolab.grading.task import Mark
from moolab.grading.written import with_markdown

DEFAULT_TIMEOUT = 10.0
MOST_PLOTS = MOST_PROBLEMS = 20


@dataclass(frozen=True, repr=False)
class Report:
    """How one submission did."""

    student: str
    sheet: str
    points: float
    marks: Sequence[Mark]
    remarks: Sequence[str] = ()  #: on the submission as a whole
    problems: Sequence[str] = ()  #: the statements that failed
    fault: str = ""  #: why the grader, through no fault of the student's, has no marks
    plots: Sequence[tuple[str, str]] = ()  #: each one's task, or "", and the picture in base64
    ruling: float | None = None  #: the instructor's total, in place of the sum of the marks

    @property
    def total(self) -> float | None:
        if self.ruling is not None:
            return self.ruling
        return None if self.fault else round(sum(mark.score for mark in self.marks), 2)

    @property
    def headline(self) -> str:
        if self.total is None:
            return f"Not graded, through a fault of the grader: {self.fault}"
        return f"Total: {self.total:g} of {self.points:g}"

    def __repr__(self) -> str:
        trouble = ["While the cells ran:\n  " + "\n  ".join(self.problems)] if self.problems else []
        return "\n\n".join([*self.remarks, *trouble, *map(repr, self.marks), self.headline])


def grade_file(
    path: Path,
    sheet: Sheet,
    *,
    seed: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    modules: Mapping[str, Path] | None = None,
    containment: Containment | None = None,
    plots: bool = False,
) -> Report:
    """Run a submission in a process of its own, and mark its answers in this one.

    `modules` are the student's other files, named from the submission's folder, such as "src/a.py"
    or "../data.csv". It runs beside copies of them. With `plots`, the report holds each cell's
    saved pictures or, if it has none, those that it draws now.
    """
    report = Report(path.stem, sheet.name, sheet.points, [])
    try:
        cells = read_cells(path)
    except ValueError as error:
        return nothing_to_grade(path.stem, sheet, [f"{error}."])
    except OSError as error:
        return replace(report, fault=f"{path.name} could not be opened: {error.strerror}")
    remarks = []
    if (named := sheet_named_in(cells)) and Path(named).stem != sheet.name:
        remarks.append(f"This looks like the wrong sheet: {named:.60}, not {sheet.name}.")
    containment = containment or Containment()
    secrets = [*containment.secrets, path, *([sheet.path, sheet.path.parent] if sheet.path else [])]
    containment = replace(containment, secrets=secrets)
    try:
        files, on_starters = _files(modules or {}, sheet)
        start = working_folder(path, files)
        with Kernel(timeout, containment, files, partial(data_of, sheet), start) as kernel:
            best = BestMarks(sheet, kernel, seed)
            if path.suffix.lower() == ".py":
                kernel.run("The file", f"__file__ = {path.name!r}")
            pictures = _run(cells, kernel, best, plots)
            marks = [with_markdown(best.final(task.name), cells, sheet) for task in sheet.tasks]
    except Exception as error:  # the student's code runs elsewhere, so this is ours or the checks'
        kind = "" if isinstance(error, GraderFault) else f"{type(error).__name__}: "
        return replace(report, fault=f"{kind}{error}")
    remarks += on_starters
    remarks += [f"{mark.task} leaves the work to a library." for mark in marks if mark.borrowed]
    problems = _abridged(kernel.problems)
    return replace(report, marks=marks, remarks=remarks, problems=problems, plots=pictures)


def nothing_to_grade(student: str, sheet: Sheet, remarks: Sequence[str] = ()) -> Report:
    marks = [Mark(task.name, 0, task.points, "not attempted") for task in sheet.tasks]
    return Report(student, sheet.name, sheet.points, marks, remarks)


def _files(own: Mapping[str, Path], sheet: Sheet) -> tuple[dict[str, Path], list[str]]:
    """The files that a submission runs beside, and a remark on each of the sheet's that it edited."""
    checks = sheet.path.resolve() if sheet.path else None
    files = {name: path for name, path in own.items() if path.resolve() != checks}
    remarks = []
    for name, original in sheet.files.items():
        edited = name in files and _lines(files[name]) != _lines(original)
        if not (edited and name in sheet.editable):
            files[name] = original
        if edited:
            used = "The edited copy" if name in sheet.editable else "The sheet's own copy"
            remarks.append(f"{name} was edited. {used} was used for grading.")
    return files, remarks


def _lines(path: Path) -> list[bytes]:
    return path.read_bytes().rstrip().splitlines()


def _abridged(problems: list[str]) -> list[str]:
    """The first problems, and after them the first of each further cell."""
    kept = problems[:MOST_PROBLEMS]
    for problem in problems[MOST_PROBLEMS:]:
        if problem.partition(",")[0] != kept[-1].partition(",")[0]:
            kept.append(problem)
    return kept


def _run(cells: list[Cell], kernel: Kernel, best: BestMarks, plots: bool) -> list[tuple[str, str]]:
    """Run the cells. With `plots`, return their pictures, each with its task."""
    found: list[tuple[str, str]] = []
    tasks = [task.name for task in best.sheet.tasks]
    codes = without_demonstrations([cell.code for cell in cells], tasks)
    for cell, code, question in zip(cells, codes, questions_of(cells, tasks), strict=True):
        pictures = list(cell.pictures) if plots else []
        if code.strip():
            kernel.run(cell.place, code, partial(best.check, cell.place))
            pictures += kernel.figures(draw=plots and not pictures and len(found) < MOST_PLOTS)
        found += [(question, picture) for picture in pictures if picture_file(picture)]
    return found[:MOST_PLOTS]
