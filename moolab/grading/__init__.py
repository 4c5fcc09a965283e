"""Exercises that check themselves, and grading them.

A checks file defines `TASKS`, a list of the kinds of task below. `check` is for a sheet's check
cells, `hint` helps with a task, and `practice` draws a fresh problem to work out by hand. The
manual's pages for students and instructors walk through them.
"""

from moolab.grading.diagnosis import Mistake
from moolab.grading.function_task import Function, fewer_rows
from moolab.grading.hints import hint
from moolab.grading.practising.problems import practice
from moolab.grading.sheet import check
from moolab.grading.value_tasks import Claim, Claims, Example, Value, Written
from moolab.grading.values import same

__all__ = [
    "Claim",
    "Claims",
    "Example",
    "Function",
    "Mistake",
    "Value",
    "Written",
    "check",
    "fewer_rows",
    "hint",
    "practice",
    "same",
]
