"""A sheet's tasks: finding them, and marking a set of answers against them."""

from __future__ import annotations

import inspect
import os
import runpy
import zlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from moolab import course
from moolab.core.inputs import check_count, check_option
from moolab.grading.answers import Answers, Namespace
from moolab.grading.sealed import is_sealed, sealed_mark
from moolab.grading.task import Mark, Task

#: Set in the environment of a graded submission, which cannot see the checks.
GRADING = "MOOLAB_GRADING"
#: Set in the grader's worker: `marker(task, names)` has the grader mark the answer among `names`.
marker: Callable[[str, dict[str, Any]], Mark | None] | None = None
RESERVED = ("student", "total", "max_total", "remarks")  # the other columns of grades.csv


@dataclass(frozen=True)
class Sheet:
    name: str
    tasks: Sequence[Task]
    path: Path | None = None  #: of the checks file
    files: Mapping[str, Path] = field(default_factory=dict)  #: the data that notebooks read
    editable: Collection[str] = ()  #: those of `files` of which a student's own copy counts
    sealed: bool = False  #: whether it is the students' copy from `moolab assign --sealed`

    @property
    def points(self) -> float:
        return sum(task.points for task in self.tasks)

    def task(self, name: str) -> Task:
        tasks = {each.name: each for each in self.tasks}
        return tasks[check_option(name, "task", tasks)]

    def mark(self, task: str, answers: Answers, seed: int | None = None) -> Mark:
        """Mark one task. An instructor's `seed` adds cases that nobody can have remembered."""
        found = self.task(task)
        if seed is None:
            mark = sealed_mark(found, answers) if self.sealed else found.mark(answers, None)
        else:
            self.check_original("draw the cases of a seed")
            stream = [zlib.crc32(task.encode()), 1, check_count(seed, "seed")]
            mark = found.mark(answers, np.random.default_rng(stream))
        failed = mark.verdict in ("partly right", "not right yet")
        return replace(mark, help=found.help(self.name)) if failed else mark

    def check_original(self, purpose: str) -> None:
        if self.sealed:
            raise ValueError(
                f"{self.path} is the students' sealed copy: to {purpose}, use the original checks file"
            )


def load_sheet(sheet: str | os.PathLike[str], near: Path | None = None) -> Sheet:
    """The sheet defined by a checks file: its path, or its name in `near`/checks or the course."""
    path = Path(sheet)
    if path.suffix != ".py":
        folders = [*([near / "checks"] if near else []), course.CHECKS]
        known = {file.stem: file for folder in folders[::-1] for file in folder.glob("[!_]*.py")}
        path = known[check_option(path.name.removesuffix(".ipynb"), "sheet", sorted(known))]
    if not path.is_file():
        raise ValueError(f"there is no checks file {path}")
    try:
        defined = runpy.run_path(str(path))
    except Exception as error:
        raise ValueError(
            f"the checks file {path} raised {type(error).__name__}: {error}"
        ) from error
    tasks = defined.get("TASKS")
    if not isinstance(tasks, list | tuple) or not all(isinstance(t, Task) for t in tasks or [None]):
        raise ValueError(f"the checks file {path} must define TASKS, a list of tasks")
    names = [task.name for task in tasks]
    for name in names:
        if names.count(name) > 1 or name in RESERVED:
            raise ValueError(
                f"the checks file {path} cannot use the task name {name!r}: it is taken"
            )
    fixed, editable = (_data_files(defined, title, path) for title in ("FILES", "EDITABLE"))
    return Sheet(
        path.stem, tasks, path.resolve(), fixed | editable, tuple(editable), is_sealed(path)
    )


def _data_files(defined: dict[str, Any], title: str, checks: Path) -> dict[str, Path]:
    """The files that a checks file lists as `title`. They lie beside its folder, like the sheet."""
    names = defined.get(title, ())
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"{title} in the checks file {checks} must be a list of file names")
    folder = checks.resolve().parent.parent
    for name in names:
        if Path(name).is_absolute() or ".." in Path(name).parts or not (folder / name).is_file():
            raise ValueError(f"{title} in {checks} lists {name!r}, which is not a file in {folder}")
    return {Path(name).as_posix(): folder / name for name in names}


def check(sheet: str, task: str, *, seed: int | None = None) -> Mark:
    """Mark the caller's answer to one task of a sheet. This is what a check cell calls.

    The answer is the variable or function that has the task's name. `sheet` is one of the course's,
    or the name of a file in a folder `checks` beside the notebook, or the path of a checks file.

    The mark is true only if the answer is correct, so a test cell of nbgrader or otter can assert
    it. A hidden test passes a `seed`, to draw other cases than the student has seen.

    While a notebook is graded, the grader marks the answer as it then stands. The mark that
    comes back has a score and a verdict, but no feedback.
    """
    caller = inspect.currentframe().f_back  # type: ignore[union-attr]
    assert caller is not None
    names = {**caller.f_globals, **caller.f_locals}
    if os.environ.get(GRADING):
        mark = marker(task, names) if marker else None
        return Mark(task, 0, 0, "not checked") if mark is None else mark
    return load_sheet(sheet, near=Path()).mark(task, Namespace(names), seed)
