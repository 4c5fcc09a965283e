"""Finding a written answer that a student typed in Markdown, and not in the sheet's string."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from moolab.grading.answers import Namespace
from moolab.grading.cells import Cell, read_cells, tasks_in
from moolab.grading.sheet import Sheet
from moolab.grading.task import Mark
from moolab.grading.value_tasks import Written

MOST_CHARACTERS = 20_000
_SOLUTION = re.compile(r"(?s)<!--\s*BEGIN SOLUTION.*?END SOLUTION\s*-->")
_ANSWER_HEADING = re.compile(r"(?i)\s*#+\W*(my |our )?(answer|solution|response)")


def with_markdown(mark: Mark, cells: Sequence[Cell], sheet: Sheet) -> Mark:
    """`mark`, with what the student wrote in Markdown at its question, if the task is `Written`."""
    task = sheet.task(mark.task)
    if not isinstance(task, Written) or not (typed := _typed(task.name, cells, sheet)):
        return mark
    text = f"{mark.text}\n\n{typed[:MOST_CHARACTERS]}".strip()
    found = task.mark(Namespace({task.name: text}), np.random.default_rng(0))
    return replace(found, notes=[*found.notes, "It was found in the Markdown at its question."])


def _typed(task: str, cells: Sequence[Cell], sheet: Sheet) -> str:
    """The student's own text, from the task's question up to the next one."""
    given = _given_lines(sheet)
    around, at = _around(task, cells, [each.name for each in sheet.tasks])
    texts = [(i, _SOLUTION.sub("", c.text)) for i, c in enumerate(around) if c.text.strip()]
    headings = [i for i, text in texts if around[i].heading and _is_question(text, given)]
    before = [i for i, _ in texts if i < at]
    start = max((i for i in headings if i <= at), default=min(before, default=-1))
    after = [i for i, _ in texts if i > at and around[i].heading]
    end = min((i for i in headings if i in after), default=len(around))
    own = [_new_in(text, given, i == start) for i, text in texts if start <= i < end]
    return "\n\n".join(filter(None, own))


def _around(task: str, cells: Sequence[Cell], tasks: list[str]) -> tuple[Sequence[Cell], int]:
    """The cells between those of the neighbouring tasks, and which is the first of this task."""
    named = [tasks_in(cell, tasks) for cell in cells]
    own = [i for i, names in enumerate(named) if task in names]
    own = own or [i for i, cell in enumerate(cells) if re.match(rf"{task}\s*=", cell.text)]
    if not own:
        return [], 0
    others = [i for i, names in enumerate(named) if names and task not in names]
    start = max((i + 1 for i in others if i < own[0]), default=0)
    end = min((i for i in others if i > own[0]), default=len(cells))
    return cells[start:end], own[0] - start


def _given_lines(sheet: Sheet) -> list[str]:
    """The lines of text in the sheet's notebook, if that lies beside the folder of its checks."""
    try:
        cells = read_cells(sheet.path.parents[1] / f"{sheet.name}.ipynb") if sheet.path else []
    except (OSError, ValueError, IndexError):
        return []
    lines = [line for cell in cells for line in _SOLUTION.sub("", cell.text).splitlines()]
    return [line.strip() for line in lines if line.strip()]


def _is_given(line: str, given: list[str]) -> bool:
    """A near match will do, unless it only adds to a line: the sheet may have been corrected since."""
    line = line.strip()
    near = difflib.get_close_matches(line, given, n=1, cutoff=0.85)
    return line in given or any(not line.startswith(match) for match in near)


def _is_question(text: str, given: list[str]) -> bool:
    """Whether a cell with a heading is the sheet's, and not the student's."""
    title = next(line for line in [*text.splitlines(), "#"] if line.startswith("#"))
    if given:
        return _is_given(title, given) or bool(re.match(r"#+ \d+\. ", title))
    return not _ANSWER_HEADING.match(title)


def _new_in(text: str, given: list[str], question: bool) -> str:
    """The student's lines in a cell. In the question's own cell, they follow the sheet's."""
    lines = text[: 2 * MOST_CHARACTERS].splitlines()
    known = [i for i, line in enumerate(lines) if line.strip() and _is_given(line, given)]
    if question:
        return "\n".join(lines[known[-1] + 1 :]).strip() if len(known) > 1 else ""
    return "\n".join(line for i, line in enumerate(lines) if i not in known).strip()
