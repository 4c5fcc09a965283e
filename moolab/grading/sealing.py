"""Making sealed checks: the same tasks, with recordings in place of the references.

What takes only a case's inputs is recorded. A judge, which takes the student's answer, goes as
source. The references and all that they call are secret: where a judge calls one, a rehearsal
records those calls, and shows whether they depend on the answer.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from moolab.grading.diagnosis import MALFORMED, WAYS_TO_SPOT, Args, Case, Mistake, tolerant
from moolab.grading.function_task import MOST_SHRINKING_CALLS, Function
from moolab.grading.personal import Personal
from moolab.grading.sealed import RecordedFunction, RecordedSteps, Recording, file_text, key_of
from moolab.grading.sheet import Sheet
from moolab.grading.shipping import Parcel, Unshippable, nested, own_functions, unpacked
from moolab.grading.task import Task
from moolab.grading.value_tasks import Example, Value
from moolab.grading.values import Unreadable, numbers_in, plain
from moolab.trace.words import listing

SPARE_CASES = 250  #: smaller inputs that are recorded for wrong answers that nobody foresaw
PROBES = 6  #: made-up answers to a case, in each round of a rehearsal
WAY_OUT = "Let it use a library's function, or a function of its own that students may read."
NOTHING = Recording()  #: in a function's place, it leaves the answer to be marked at grading


def seal(sheet: Sheet) -> tuple[str, list[str]]:
    """The text of the sealed checks file, and what its author should know about it."""
    sheet.check_original("seal a sheet")
    sealer, tasks = _Sealer(sheet), []
    for task in sheet.tasks:
        try:
            tasks.append(sealer.task(task))
            sealer.parcel(tasks[-1])
        except Exception as error:
            why = error if isinstance(error, Unshippable) else f"it raised {error!r}"
            raise ValueError(f"{task.name} of {sheet.name} cannot be sealed: {why}") from error
    parcel = sealer.parcel(tasks)
    recordings = [Recording(sealer.calls.get(function, {})) for function in parcel.held]
    fixed = [name for name in sheet.files if name not in sheet.editable]
    lists = {"FILES": fixed, "EDITABLE": list(sheet.editable)}
    text = file_text(Parcel((parcel.data, recordings), sealer.folder).data, lists)
    return text, [f"{sheet.name}: {note}" for note in [*sealer.notes, *sealer.readable(parcel)]]


class _Sealer:
    def __init__(self, sheet: Sheet) -> None:
        assert sheet.path is not None
        self.sheet, self.folder = sheet, sheet.path.parent.parent
        solutions = [task.reference for task in sheet.tasks if isinstance(task, Function)]
        solutions += [task.due for task in sheet.tasks if isinstance(task, Personal)]
        self.secrets = {code for f in own_functions(solutions) for code in nested(f.__code__)}
        self.calls: dict[FunctionType, dict[bytes, Any]] = {}  #: that judges make of secrets
        self.notes: dict[str, None] = {}

    def parcel(self, value: Any) -> Parcel:
        parcel = Parcel(value, self.folder, self.secrets)
        for path in parcel.paths:
            if path.is_file() and path not in (self.sheet.path, *self.sheet.files.values()):
                raise Unshippable(f"it reads {path.name}, which is not in FILES")
        return parcel

    def readable(self, parcel: Parcel) -> Iterator[str]:
        """Sentences on the code that students get."""
        if parcel.shown:
            names = sorted({f.__code__.co_name for f in parcel.shown})
            names = [name.replace("<lambda>", "some lambdas") for name in names]
            yield f"Students get this code of yours, encoded: {listing(names, len(names))}."
        homes = {Path(code.co_filename).resolve() for code in self.secrets}
        for name, path in self.sheet.files.items():
            if path.resolve() in homes:
                yield f"{name} is handed out as it is, and holds code that a reference runs."

    # ---- Tasks

    def task(self, task: Any) -> Task:
        if type(task) is Function:
            return self._function(task)
        if type(task) is Personal:
            return self._personal(task)
        if type(task) is Value:
            return replace(task, mistakes=self._value_mistakes(task, task.mistakes, task.due))
        if type(task) is Example:
            return replace(task, fault=self._deciding(task, "fault", None))
        if isinstance(task, Function | Personal | Value | Example):
            raise Unshippable(f"it is of a kind of your own, {type(task).__name__}")
        return task

    def _function(self, task: Function) -> Function:
        cases = _cases_to_record(task)

        def recorded(function: Any, stored: Callable[[Any], Any], failing: Any = None) -> Any:
            def result(case: Case) -> Any:
                found = tolerant(lambda *args: stored(function(*args)), *case.args)
                return failing if found is None else found

            return function and Recording({key: result(case) for key, case in cases.items()})

        def known(smaller: Iterator[Args]) -> list[Args]:
            keys = (key_of(*args) for args in itertools.islice(smaller, MOST_SHRINKING_CALLS))
            return [cases[key].args for key in keys if key in cases]

        explain = task.explain
        if own_functions(explain):
            explain = recorded(explain, lambda trace: RecordedSteps(trace._repr_html_()))
        settings = {field.name: getattr(task, field.name) for field in fields(task)}
        settings.update(
            reference=Recording({key: case.due for key, case in cases.items()}),
            cases=NOTHING,
            inputs=[(case.args, case.aspect) for case in task.own_cases],
            mistakes=self._mistakes(task, task.mistakes, cases),
            accept=task.accept and self._deciding(task, "accept", cases),
            starter=recorded(task.starter, plain),
            shrink=recorded(task.shrink, known, failing=()),
            working=recorded(task.working, lambda steps: [*map(_plain_step, steps)], failing=()),
            explain=explain,
        )
        return RecordedFunction(**settings)

    def _personal(self, task: Personal) -> Personal:
        try:
            self._rehearse(task.draw, None)
        except Unshippable as error:
            raise Unshippable(f"students need its draw, but {error}. {WAY_OUT}") from None
        if not own_functions(task.due):
            return replace(task, mistakes=self._mistakes(task, task.mistakes, None))
        self.notes[
            f"{task.name} is marked at grading only, since its due is your own code. "
            "With a library's function as due, its check cell can mark it."
        ] = None
        return replace(task, due=NOTHING, mistakes=())

    def _value_mistakes(self, task: Value, mistakes: Any, due: Any) -> Any:
        if isinstance(mistakes, Mapping):
            return {k: self._value_mistakes(task, m, due.get(k)) for k, m in mistakes.items()}
        return self._mistakes(task, mistakes, {key_of(): Case("", (), plain(due))})

    # ---- Judges. `cases` is None where the inputs are not known in advance.

    def _deciding(self, task: Task, role: str, cases: Mapping[bytes, Case] | None) -> Any:
        """The judge on which the verdict hangs, or NOTHING if that cannot be handed out."""
        try:
            self._rehearse(judge := getattr(task, role), cases)
        except Unshippable as error:
            which = "Any answer but the reference's own" if cases else "The answer"
            self.notes[
                f"The {role} of {task.name} is left out, since {error}. "
                f"{which} is marked at grading only. {WAY_OUT}"
            ] = None
            return NOTHING
        return judge

    def _mistakes(self, task: Task, mistakes: Any, cases: Mapping[bytes, Case] | None) -> Any:
        if isinstance(mistakes, Mapping):
            return {part: self._mistakes(task, found, cases) for part, found in mistakes.items()}
        kept = []
        for mistake in mistakes:
            try:
                kept.append(self._mistake(mistake, cases))
            except Unshippable as error:
                effect = ""
                if mistake.share == 1:  # a right answer may hang on it
                    kept.append(Mistake(mistake.name, mistake.advice, recognise=NOTHING))
                    effect = " An answer that may need it is marked at grading only."
                elif mistake.share:
                    effect = " Only grading gives its partial credit."
                self.notes[
                    f"The mistake {mistake.name!r} of {task.name} is left out, since {error}.{effect}"
                ] = None
        return kept

    def _mistake(self, mistake: Mistake, cases: Mapping[bytes, Case] | None) -> Mistake:
        if mistake.imitate and cases:
            results = {k: plain(tolerant(mistake.imitate, *c.args)) for k, c in cases.items()}
            return replace(mistake, imitate=Recording(results))
        self._rehearse(next(filter(None, (getattr(mistake, way) for way in WAYS_TO_SPOT))), cases)
        return mistake

    def _rehearse(self, judge: Any, cases: Mapping[bytes, Case] | None) -> None:
        """Record the calls that `judge` makes of secret functions, or raise `Unshippable`."""
        parcel = self.parcel(judge)
        if not parcel.held:
            return
        names = listing(sorted({function.__name__ for function in parcel.held}))
        if cases is None:
            raise Unshippable(f"it calls {names}, which is part of a solution")
        calls: list[dict[bytes, Any]] = [{} for _ in parcel.held]
        spies = [partial(_spy, *pair) for pair in zip(parcel.held, calls, strict=True)]
        copy, rng = unpacked(parcel.data, self.folder, spies), np.random.default_rng(0)
        counts = []
        for answers in (_likely_answers, _made_up_answers):
            for case in cases.values():
                for got in answers(case, rng):
                    with contextlib.suppress(Exception):
                        tolerant(copy, got, *case.args)
            counts.append(sum(map(len, calls)))
        if counts[1] > counts[0]:
            raise Unshippable(f"it calls {names}, which is part of a solution, on the answer")
        if own_functions(calls) or any(None in results for results in calls):
            raise Unshippable(
                f"its calls of {names}, which is part of a solution, are not plain data"
            )
        self.parcel(calls)
        for function, results in zip(parcel.held, calls, strict=True):
            self.calls.setdefault(function, {}).update(results)


def _spy(function: FunctionType, results: dict[Any, Any], /, *args: Any, **options: Any) -> Any:
    """Call `function`, and note the result. The key None marks a call that cannot be replayed."""
    try:
        key = key_of(*args, **options)
        if key not in results:
            try:
                results[key] = deepcopy(function(*args, **options))
            except MALFORMED as error:
                results[key] = error.with_traceback(None)
            if key != key_of(*args, **options):
                raise TypeError("it changes its arguments")
    except (Unreadable, TypeError):
        results[None] = None
        raise
    return Recording(results)(*args, **options)


def _likely_answers(case: Case, rng: np.random.Generator) -> list[Any]:
    """The answer due, and others that may lead a judge down each of its branches."""
    odd: list[Any] = [None, [], 0, True, float("nan"), "raised ZeroDivisionError: division by zero"]
    tables = [plain(arg) for arg in case.args]
    most = max((len(table) for table in tables if isinstance(table, list)), default=0)
    rows = range(-most, most + 2) if type(case.due) is int else ()  # few enough to try them all
    return [case.due, *odd, *tables, *rows, *_made_up_answers(case, rng)]


def _made_up_answers(case: Case, rng: np.random.Generator) -> list[Any]:
    """Answers in the form that is due, with some of their numbers changed."""
    top = int(max((abs(x) for x in numbers_in(case.due) if isinstance(x, int)), default=0))

    def varied(value: Any, chance: float) -> Any:
        if isinstance(value, dict):
            return {key: varied(item, chance) for key, item in value.items()}
        if isinstance(value, list):
            items = [varied(item, chance) for item in value]
            return [items[i] for i in rng.permutation(len(items))] if rng.random() < 0.3 else items
        if not isinstance(value, int | float) or rng.random() > chance:
            return value
        if isinstance(value, bool):
            return not value
        if isinstance(value, int):
            return round(rng.uniform(0, top + 2))
        return value + rng.normal() * chance**4

    return [varied(case.due, chance) for chance in np.linspace(0.1, 1, PROBES).tolist()]


def _plain_step(step: Any) -> Any:
    return step if isinstance(step, str) else (step[0], list(map(int, step[1])))


# ---- The inputs that a failure can shrink to


def _cases_to_record(task: Function) -> dict[bytes, Case]:
    """The task's own cases, the ways by which its known mistakes shrink them, and some to spare."""
    cases = {key_of(*case.args): case for case in task.own_cases}
    waiting, spare = task.own_cases[::-1], dict[bytes, Case]()
    while waiting and task.shrink and len(spare.keys() - cases.keys()) < SPARE_CASES:
        if (key := key_of(*waiting[-1].args)) in spare:
            waiting.pop()
        else:
            spare[key] = waiting.pop()
            waiting += list(_smaller(task, spare[key]))[::-1]
    wrong = [task.starter, *(mistake.imitate for mistake in task.mistakes)]
    paths = [case for answer in filter(None, wrong) for case in _shrinking(task, answer)]
    return spare | {key_of(*case.args): case for case in paths} | cases


def _smaller(task: Function, case: Case) -> Iterator[Case]:
    """As far as the reference can follow: a shrink may go below what it was written for."""
    with contextlib.suppress(*MALFORMED):
        yield from itertools.islice(task.smaller(case), MOST_SHRINKING_CALLS)


def _shrinking(task: Function, answer: Callable[..., Any]) -> Iterator[Case]:
    """The ever smaller cases by which a check cell finds the smallest on which `answer` fails."""
    candidates: Iterator[Case] | Sequence[Case] = task.own_cases
    for _ in range(MOST_SHRINKING_CALLS):
        failing = (c for c in candidates if not task.accepts(plain(tolerant(answer, *c.args)), c))
        if (case := next(failing, None)) is None:
            return
        yield case
        candidates = _smaller(task, case)
