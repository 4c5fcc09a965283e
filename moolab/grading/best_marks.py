"""An answer counts as it stood at a check cell or at the end, whichever earns more."""

from __future__ import annotations

import time
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from moolab.grading.answers import TOO_SLOW
from moolab.grading.running.kernel import Kernel
from moolab.grading.sheet import Sheet
from moolab.grading.task import Mark

MOST_CHECKS = (
    20  #: of one task. Further ones repeat the last mark, so no loop can try every answer.
)


@dataclass(frozen=True)
class _Checked:
    mark: Mark
    place: str
    footprint: Any


class BestMarks:
    """Marks a running submission's answers as its cells check them, and once more at the end."""

    def __init__(self, sheet: Sheet, kernel: Kernel, seed: int | None) -> None:
        self.sheet, self._kernel, self._seed = sheet, kernel, seed
        self._checked: dict[str, list[_Checked]] = defaultdict(list)
        self._seconds_left = kernel.allowance

    def check(self, place: str, task: str) -> Mark | None:
        """The mark that the cell at `place` shows, or None if the task is left until the end."""
        if task not in [each.name for each in self.sheet.tasks]:
            return None
        earlier = self._checked[task]
        settled = bool(earlier and earlier[-1].mark)  # a mark is true if it is correct
        settled = settled or bool(earlier and self._would_hang_again(earlier[-1]))
        if not settled and len(earlier) < MOST_CHECKS and self._seconds_left > 0:
            began = time.monotonic()
            mark = self.sheet.mark(task, self._kernel, self._seed)
            earlier.append(_Checked(mark, place, self._kernel.footprint(task)))
            self._seconds_left -= time.monotonic() - began
        return earlier[-1].mark if earlier else None

    def final(self, task: str) -> Mark:
        """The mark that counts, with a note if another moment would have earned less."""
        best = max(reversed(self._checked[task]), key=lambda c: _worth(c.mark), default=None)
        if best and best.mark and best.footprint == self._kernel.footprint(task):
            return best.mark
        if best and self._would_hang_again(best):
            return best.mark
        last = self.sheet.mark(task, self._kernel, self._seed)
        if best is None:
            return last
        check = f"its check ({best.place.lower()})"
        if _worth(best.mark) > _worth(last):
            note = f"This is the answer as it stood at {check}. Later code changes it"
            fall = f", and at the end it earns {last.score:g}" * (last.score < best.mark.score)
            return _noted(best.mark, f"{note}{fall}.")
        if last.score > best.mark.score:
            note = f"This is the answer as it stood at the end. At {check}"
            return _noted(last, f"{note} it earns {best.mark.score:g}.")
        return last

    def _would_hang_again(self, checked: _Checked) -> bool:
        """Whether an answer ran out of time and has not changed since, so that waiting is no use."""
        failure = checked.mark.failure
        hung = failure is not None and failure.got.startswith(TOO_SLOW)
        return hung and checked.footprint == self._kernel.footprint(checked.mark.task)


def _worth(mark: Mark) -> tuple[float, float, bool, bool]:
    """Of equal scores, one that the instructor can still raise is better, and then any attempt."""
    return mark.score, mark.withheld or 0, bool(mark.text), mark.verdict != "not attempted"


def _noted(mark: Mark, note: str) -> Mark:
    return replace(mark, notes=[*mark.notes, note])
