"""By-hand tasks on data drawn for each student, so that copied numbers fail.

The sheet asks for `student_id` and calls `my_data`. The checks file lists a `Personal` task. When a
class is graded, the id must be one that the submission is known by.
"""

from __future__ import annotations

import hashlib
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from moolab.grading.answers import Answers
from moolab.grading.diagnosis import WAYS_TO_SPOT, Mistake
from moolab.grading.sheet import Sheet, load_sheet
from moolab.grading.task import Mark, Task
from moolab.grading.value_tasks import Value

__all__ = ["Personal", "my_data"]

STUDENT_ID = "student_id"
#: Set in the grader's worker, which cannot see the checks and asks for the data instead.
supplier: Callable[[str, str], Any] | None = None


@dataclass(frozen=True)
class Personal(Task):
    """Something to work out by hand, on data that depend on the student's id.

    Args:
        draw: `draw(rng)` returns the data: numbers, text, lists or an array.
        due: `due(data)` is the right value, in any form that `Value` takes.
        tolerance: As for `Value`.
        mistakes: As for `Value`, but their functions take the data as their last argument.
    """

    draw: Callable[[np.random.Generator], Any]
    due: Callable[[Any], Any]
    _: KW_ONLY
    tolerance: float = 0.005
    mistakes: Sequence[Mistake] | Mapping[str, Sequence[Mistake]] = ()

    def data(self, student: str) -> Any:
        digest = hashlib.sha256(f"{self.name} {folded(student)}".encode()).digest()
        return self.draw(np.random.default_rng(int.from_bytes(digest)))

    def mark(self, answers: Answers, rng: np.random.Generator | None) -> Mark:
        student = _as_id(answers.value(STUDENT_ID).value)
        if not student:
            note = f"Set {STUDENT_ID} first: this task's data are drawn from it."
            return Mark(self.name, 0, self.points, "not attempted", [note])
        data = self.data(student)
        task = Value(
            self.name,
            self.due(deepcopy(data)),
            points=self.points,
            tolerance=self.tolerance,
            mistakes=_given(self.mistakes, data),
        )
        return replace(task.mark(answers, rng), drawn_for=student)


def my_data(sheet: str, task: str, student_id: str | int) -> Any:
    """The data of a `Personal` task for this student. Case and punctuation in the id do not count."""
    student = _as_id(student_id)
    if not student:
        raise ValueError(f"set {STUDENT_ID} to your own id, in quotes, and run its cell")
    if supplier:
        return supplier(task, student)
    return data_of(load_sheet(sheet, near=Path()), task, student)


def data_of(sheet: Sheet, task: str, student: str) -> Any:
    found = sheet.task(task)
    if not isinstance(found, Personal):
        raise ValueError(f"the task {task} has no personal data")
    return found.data(student)


def vouched(mark: Mark, known_as: Iterable[str]) -> Mark:
    """`mark`, with its score withheld if it was earned on someone else's data."""
    own = not mark.drawn_for or folded(mark.drawn_for) in map(folded, known_as)
    if own or mark.verdict == "not attempted":
        return mark
    note = f"The data were drawn for {mark.drawn_for!r}, which is not this submission's id."
    return replace(
        mark, score=0, verdict="not counted", notes=[note], mistakes=(), withheld=mark.score
    )


def folded(name: str) -> str:
    """A name or an id without case, accents and punctuation.

    >>> folded(" Zoë.B-07 ")
    'zoeb07'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def _as_id(value: Any) -> str:
    """`value` as an id, or "" if it is none."""
    text = str(value)[:200] if isinstance(value, str | int | np.integer) else ""
    return text if folded(text) else ""


def _given(mistakes: Any, data: Any) -> Any:
    """`mistakes`, with `data` filled in as the last argument of their functions."""
    if isinstance(mistakes, Mapping):
        return {part: _given(found, data) for part, found in mistakes.items()}

    def bound(function: Callable[..., Any] | None) -> Any:
        return (lambda *got: function(*got, deepcopy(data))) if function else None

    return [replace(m, **{way: bound(getattr(m, way)) for way in WAYS_TO_SPOT}) for m in mistakes]
