"""What a topic draws, and the small tables that it draws from."""

from __future__ import annotations

import itertools
import string
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, SupportsIndex

import numpy as np

from moolab.core.inputs import Floats
from moolab.grading.diagnosis import Mistake
from moolab.grading.value_tasks import NEARLY
from moolab.grading.values import plain, same
from moolab.trace import Trace, explain

EXACT = 1e-6  #: the tolerance for an answer that needs no rounding
DOMINANCE = (
    "One design dominates another if it is no worse in every objective, and better in at least one."
)


@dataclass(frozen=True, kw_only=True)
class Draft:
    """One problem. A topic is a function that draws one, or None if its numbers came out badly."""

    F: Floats  #: the table of designs, which go by the letters A, B, C, ...
    given: str  #: what to know about the table
    task: str  #: what to find, with the conventions
    form: str  #: how to type the answer. A paper leaves this out.
    due: Any  #: as in `Value`: a set is in any order, and a dict has several parts
    solution: Trace
    mistakes: Sequence[Mistake] | Mapping[str, Sequence[Mistake]]
    tolerance: float = EXACT

    @property
    def labels(self) -> str:
        return labels_of(self.F)

    def exposes_its_mistakes(self) -> bool:
        """Whether each misconception leads to an answer of its own, and none to the right one."""
        parts: list[tuple[Any, Any]] = [(self.due, self.mistakes)]
        if isinstance(self.mistakes, Mapping):
            parts = [(self.due[key], mistakes) for key, mistakes in self.mistakes.items()]
        for due, mistakes in parts:
            answers = plain([due, *(m.imitate() for m in mistakes if m.imitate)])
            pairs = itertools.combinations(answers, 2)
            if any(same(a, b, NEARLY * self.tolerance) for a, b in pairs):
                return False
        return True


def leads_to(answer: Any, name: str, advice: str) -> Mistake:
    """A misconception, known by the wrong answer that it leads to."""
    return Mistake(name, advice, imitate=lambda: answer)


def labels_of(F: Floats) -> str:
    return string.ascii_uppercase[: len(F)]


def letters(rows: Iterable[SupportsIndex]) -> set[str]:
    return {string.ascii_uppercase[row] for row in rows}


def worked(routine: Any, F: Floats, *args: Any, **options: Any) -> Trace:
    """The steps of one of the package's routines on a table whose rows go by letter."""
    return explain(routine, F, *args, labels=labels_of(F), **options)


def has_tie(values: Floats) -> bool:
    """Whether two of the values are equal or, in a table, two in one column."""
    return bool((np.diff(np.sort(values, axis=0), axis=0) < EXACT).any())


def any_table(rng: np.random.Generator, n: int, m: int, largest: int) -> Floats:
    """Whole numbers from 1 to `largest`, all different within a column."""
    return np.column_stack([rng.permutation(largest)[:n] + 1.0 for _ in range(m)])


def any_front(rng: np.random.Generator, n: int, ranges: Iterable[int], least: int = 1) -> Floats:
    """Two objectives with these ranges, in order of the first. No row dominates another."""
    columns = []
    for span in ranges:
        inner = np.sort(rng.permutation(span - 1)[: n - 2]) + 1.0
        columns.append(np.r_[0, inner, span] + least + rng.integers(3))
    return np.column_stack([columns[0], columns[1][::-1]])
