"""Exercises that check themselves, and grading them.

A checks file defines `TASKS`, a list of the kinds of task below. `check` is for a sheet's check
cells, and `hint` helps with a task. The manual's page for instructors walks through both.
"""

from moolab.grading.diagnosis import Mistake
from moolab.grading.function_task import Function, fewer_rows
from moolab.grading.hints import hint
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
    "same",
]
