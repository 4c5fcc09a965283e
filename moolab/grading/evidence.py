"""Setting a function's answers beside those due: whether they agree, and where they part."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from moolab.grading import patterns
from moolab.grading.diagnosis import Trial, tolerant
from moolab.grading.forms import form_fault, in_form_of
from moolab.grading.showing import show
from moolab.grading.values import Close, matches, numbers_in
from moolab.trace.words import agree, count, listing

#: A sentence of the reference's working, perhaps with the parts of the answer that it settles.
Step: TypeAlias = str | tuple[str, Iterable[int]]

MOST_STEPS = 8


def rows_named(indices: Iterable[int]) -> str:
    """Row numbers as they read in a step.

    >>> rows_named([3]), rows_named([0, 2, 5]), rows_named([])
    ('row 3', 'rows 0, 2 and 5', 'no row')
    """
    indices = list(indices)
    return f"{agree(len(indices), 'row', 'rows')} {listing(indices)}" if indices else "no row"


@dataclass(frozen=True)
class Comparison:
    close: Close
    unordered: bool
    has_ties: bool  #: whether the answer due is only one of the right ones

    def alike(self, got: Any, other: Any) -> bool:
        got = in_form_of(got, other)
        if self.unordered and isinstance(other, list):
            got, other = tolerant(sorted, got), tolerant(sorted, other) or other
        return matches(got, other, self.close)

    def in_common(self, failed: Sequence[Trial], shown: Trial) -> list[str]:
        """A sentence that holds for all of `failed`, or else for the one that is `shown`."""
        if all(trial.reply.status == "ok" for trial in failed):
            if all(form_fault(*_pair(trial)) for trial in failed):
                return [f"The form is the trouble: the answer {form_fault(*_pair(shown))}."]
            if len(failed) > 1 and (clause := self._pattern(failed)):
                return [f"Whenever it is wrong, {clause}."]
        several = len(numbers_in(shown.case.due)) > 1 and shown.reply.status == "ok"
        clause = self._pattern([shown]) if several else ""
        return [f"On the input below, {clause}."] if clause else []

    def _pattern(self, failed: Sequence[Trial]) -> str:
        pairs = [_pair(trial) for trial in failed]
        if self.unordered:
            return patterns.of_members(pairs) or patterns.of_lengths(pairs)
        if self.has_ties:
            return patterns.of_lengths(pairs)
        return patterns.of_lengths(pairs) or patterns.of_values(pairs, self.close)

    def up_to_departure(self, working: Iterable[Step], trial: Trial) -> list[str]:
        """The sentences of `working`, as far as the first whose result the answer does not have."""
        got, due = _pair(trial)
        comparable = not form_fault(got, due) and isinstance(due, list)
        lines = []
        for number, step in enumerate(working, 1):
            sentence, parts = (step, ()) if isinstance(step, str) else step
            lines.append(f"Step {number}: {sentence}")
            if comparable and (departure := self._departure(got, due, list(map(int, parts)))):
                return [
                    *lines[-MOST_STEPS:],
                    f"Your answer first differs at this step: {departure}.",
                ]
        if len(lines) == 1:
            return [lines[0].removeprefix("Step 1: ")]
        return lines if len(lines) <= MOST_STEPS else [*lines[: MOST_STEPS - 1], "...", lines[-1]]

    def _departure(self, got: list[Any], due: list[Any], parts: list[int]) -> str:
        for i in parts:
            if self.unordered:
                if got.count(i) != due.count(i):
                    return (
                        f"it has {i} {count(got.count(i), 'time')}"
                        if i in due and i in got
                        else f"it {'includes' if i in got else 'lacks'} {i}"
                    )
            elif i >= len(got):
                return f"it has no position {i}"
            elif not matches(got[i], due[i], self.close):
                return f"position {i} holds {show(got[i], 80)}"
        return ""


def _pair(trial: Trial) -> tuple[Any, Any]:
    return in_form_of(trial.reply.value, trial.case.due), trial.case.due


def is_constant(trials: Sequence[Trial]) -> bool:
    """Whether a function gives one answer to inputs that call for several."""
    first = trials[0]
    return all(
        t.reply.status == "ok" and t.reply.value == first.reply.value for t in trials
    ) and any(trial.case.due != first.case.due for trial in trials)


def by_aspect(trials: Sequence[Trial], wrong: Collection[int], untried: set[str]) -> list[str]:
    """Which aspects are right, if some are and some are not."""
    failed = {trials[i].case.aspect for i in wrong}
    groups = {
        "Right on": {trial.case.aspect for trial in trials} - failed - untried,
        "Wrong on": failed,
        "Not tried to the end": untried - failed,
    }
    if not failed or not groups["Right on"]:
        return []
    return [" ".join(f"{title}: {'; '.join(sorted(g))}." for title, g in groups.items() if g)]
