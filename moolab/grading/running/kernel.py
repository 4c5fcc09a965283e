"""A submission, running: its cells go in, and its answers come out.

This is not a Jupyter kernel, which would listen on ports that other submissions can reach and
send its output without limit. A worker on two pipes has neither fault, and starts sooner.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from moolab.grading.answers import Reply
from moolab.grading.experiments import Experiment
from moolab.grading.running.process import Containment, GraderFault, Worker
from moolab.grading.task import Mark
from moolab.grading.values import Unreadable, pack, plain

#: After this many hangs and crashes in its cells, a submission's remaining cells are not run.
GIVE_UP_AFTER = 20
#: Nor are they once its cells have taken this many time limits, and at least a minute, in all.
LIMITS_IN_ALL = 30


@dataclass(frozen=True)
class _Step:
    """A request that changes the worker, and what its calls of `check` were told, in order."""

    request: dict[str, Any]
    checks: list[Any] = field(default_factory=list)


class Kernel:
    """Runs cells statement by statement, and starts afresh without a statement that killed it.

    `supply(task, student)` answers the cells' calls of `my_data`.
    """

    def __init__(
        self,
        timeout: float,
        containment: Containment,
        files: Mapping[str, Path],
        supply: Callable[[str, str], Any],
        start: str = "",
    ) -> None:
        self.timeout = timeout
        self.allowance = max(60, LIMITS_IN_ALL * timeout)  #: seconds for all the cells
        self.problems: list[str] = []
        self._supply = supply
        self._survived: list[_Step] = []  #: what a new worker is sent first
        self._stalls = 0
        self._worker: Worker | None = None
        self._new_worker = lambda: Worker(containment, files, start)
        self._deadline = time.monotonic() + self.allowance
        self._given_up = self._crashed_in_check = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._worker:
            self._worker.close()

    def run(
        self, place: str, source: str, check: Callable[[str], Mark | None] = lambda task: None
    ) -> None:
        """Run a cell. What goes wrong is noted in `problems`, under the name `place`.

        Where the cell checks a task, it waits for `check(task)`, which can ask for its answers.
        """
        if self._gives_up():
            return
        reply = self._ask(_Step({"split": source}), max(self.timeout, 10))
        try:
            statements = [(int(line), str(text)) for line, text in reply.value]
        except (TypeError, ValueError, OverflowError):
            self.problems.append(f"{place} could not be read as Python.")
            self._stalls += 1
            return
        self._do({"begin": place, "source": source})
        for i, (line, statement) in enumerate(statements, 1):
            if self._gives_up():
                return
            reply = self._do({"run": statement, "line": line, "last": i == len(statements)}, check)
            if reply.status != "ok":
                self.problems.append(f"{place}, line {line}, {_cause(reply)}.")

    def _gives_up(self) -> bool:
        spent = self._stalls >= GIVE_UP_AFTER or time.monotonic() > self._deadline
        if spent and not self._given_up:
            self.problems.insert(0, "So much hung, crashed or was slow that the rest was not run.")
            self._given_up = True
        return self._given_up

    def _do(
        self, request: dict[str, Any], check: Callable[[str], Mark | None] | None = None
    ) -> Reply:
        """Send a request that changes the worker, and keep it for a new one if it ends well."""
        step = _Step(request)
        while True:
            self._crashed_in_check = False
            reply = self._ask(step, self.timeout, check)
            if not self._crashed_in_check or self._gives_up():  # else the answer was at fault
                break
        if reply.status in ("timeout", "crash"):
            self._stalls += 1
        else:
            self._survived.append(_Step({"figures": False}) if "figures" in request else step)
        return reply

    def figures(self, draw: bool) -> list[str]:
        """Close the figures made since the last call. With `draw`, return them as base64 PNG."""
        if self._gives_up():
            return []
        drawn = self._do({"figures": draw}).value
        return [str(picture) for picture in drawn] if isinstance(drawn, list) else []

    def value(self, name: str) -> Reply:
        return _within_limits(self._ask(_Step({"value": name}), self.timeout))

    def call(self, name: str, args: Sequence[Any], seconds: float) -> Reply:
        request = {"call": name, "args": [pack(arg) for arg in args]}
        return _within_limits(self._ask(_Step(request), min(seconds, self.timeout)))

    def run_experiment(self, experiment: Experiment, seconds: float) -> Reply:
        request = {"experiment": pack(vars(experiment))}
        return _within_limits(self._ask(_Step(request), min(seconds, self.timeout)))

    def footprint(self, name: str) -> Any:
        """Something that changes if an answer is redefined. It is the worker's word, so no proof."""
        return self._ask(_Step({"footprint": name}), self.timeout).value

    def _ask(
        self, step: _Step, seconds: float, check: Callable[[str], Mark | None] | None = None
    ) -> Reply:
        while self._worker is None or not self._worker.alive:
            self._worker = self._new_worker()
            for i, earlier in enumerate(self._survived):
                self._send(self._worker, earlier, self.timeout, None)
                if not self._worker.alive:
                    self._stalls += 1
                    del self._survived[i : i + 1 if self._stalls < GIVE_UP_AFTER else None]
                    break
        return self._send(self._worker, step, seconds, check)

    def _send(
        self,
        worker: Worker,
        step: _Step,
        seconds: float,
        check: Callable[[str], Mark | None] | None,
    ) -> Reply:
        """A step that runs again is told what it was told before, so it takes the same course."""
        told_before = iter(list(step.checks))

        def tell(*question: str) -> Any:
            match question:
                case ["data", task, student]:
                    return self._data(task, student)
                case ["check", task]:
                    for told in told_before:
                        return told
                    if check:
                        step.checks.append(self._checked(task, check))
                        self._crashed_in_check = not worker.alive
                        return step.checks[-1]
            return None

        return worker.ask(step.request, seconds, tell)

    def _data(self, task: str, student: str) -> Any:
        try:
            return self._supply(task, student)
        except Exception as error:  # if the checks are at fault, marking the task will show it
            raise ValueError(str(error)) from None

    def _checked(self, task: str, check: Callable[[str], Mark | None]) -> Any:
        """All that the worker learns of a mark. Its feedback would give the cases away."""
        began = time.monotonic()
        try:
            mark = check(task)
        except Exception as error:
            raise GraderFault(f"{type(error).__name__}: {error}") from error
        self._deadline += time.monotonic() - began
        return None if mark is None else [mark.score, mark.points, mark.verdict]


def _cause(reply: Reply) -> str:
    within = f" ({reply.where})" if ", in " in reply.where else ""  # a function that it called
    return (reply.message or "raised NotImplementedError") + within


def _within_limits(reply: Reply) -> Reply:
    """The worker bounds a value's size and depth, but it runs the student's code: check again."""
    try:
        return replace(reply, value=plain(reply.value))
    except Unreadable as error:
        return Reply("error", message=f"gave a value that cannot be checked: {error}")
