"""Tasks whose answer is a value. Their feedback says what is wrong, never what is due."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from moolab.grading.answers import Answers, Reply
from moolab.grading.diagnosis import MALFORMED, Case, Examiner, Mistake, Trial, share
from moolab.grading.forms import AS_IT_IS, form_fault, in_form_of
from moolab.grading.showing import show
from moolab.grading.task import Mark, Task
from moolab.grading.values import is_blank, plain, same
from moolab.trace.words import agree, count, listing

NEARLY = 4  #: an answer within this many tolerances is probably rounded too early


@dataclass(frozen=True)
class _ValueTask(Task):
    def mark(self, answers: Answers, rng: np.random.Generator | None) -> Mark:
        reply = answers.value(self.name)
        if reply.status in ("missing", "blank") or (reply.status == "ok" and is_blank(reply.value)):
            return self.unattempted(reply)
        if reply.status != "ok":
            return self.scored(0, [f"Reading {self.name} {reply.message}."])
        return self.judge(reply.value)

    def judge(self, got: Any) -> Mark:
        raise NotImplementedError

    def wrong_form(self, got: Any, form: str) -> Mark:
        note = f"The form is the trouble: the answer should be {form}, but is {show(got, 120)}."
        return self.scored(0, [note])


@dataclass(frozen=True)
class Value(_ValueTask):
    """Something to work out by hand.

    Args:
        due: The right value. A set may be answered in any order. A dict makes a task of several
            parts, each with an equal share of the points.
        tolerance: How close numbers must be, absolutely or relatively. Integers must be exact.
        mistakes: The misconceptions to look for; their functions take no `args`. For a task of
            several parts, a dict of such lists.
    """

    due: Any
    _: KW_ONLY
    tolerance: float = 0.005
    mistakes: Sequence[Mistake] | Mapping[str, Sequence[Mistake]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mistakes and isinstance(self.mistakes, Mapping) != isinstance(self.due, Mapping):
            raise TypeError(
                f"the mistakes of {self.name} must be a dict if, and only if, due is one"
            )

    def judge(self, got: Any) -> Mark:
        known: Any = self.mistakes
        if not isinstance(self.due, Mapping):
            parts = [self._part("The answer", got, self.due, known)]
        elif isinstance(got, dict):
            given = in_form_of(got, dict.fromkeys(self.due, AS_IT_IS))
            parts = [
                self._part(repr(key), given.get(str(key)), due, dict(known).get(key, ()))
                if str(key) in given
                else (0.0, [f"The key {key!r} is missing. Spell it as the sheet does."], [])
                for key, due in self.due.items()
            ]
        else:
            return self.wrong_form(got, f"a dict with the keys {listing(map(repr, self.due))}")
        return self.scored(
            sum(share for share, _, _ in parts) / len(parts),
            list(dict.fromkeys(note for _, notes, _ in parts for note in notes)),
            list(dict.fromkeys(mistake for _, _, named in parts for mistake in named)),
        )

    def _part(
        self, title: str, got: Any, due: Any, mistakes: Sequence[Mistake]
    ) -> tuple[float, list[str], list[tuple[str, str]]]:
        """The share that one part earns, notes on it, and the mistakes that it shows."""

        def alike(answer: Any, other: Any) -> bool:
            if isinstance(due, set | frozenset):
                other = {tuple(item) if isinstance(item, list) else item for item in other}
            return same(in_form_of(answer, plain(other), typed=True), other, self.tolerance)

        if is_blank(got):
            return 0.0, [f"{title} is not attempted."], []
        if alike(got, due):
            return 1.0, [], []
        tidied = in_form_of(got, plain(due), typed=True)
        misshapen = form_fault(tidied, due)
        trials = [Trial(Case("", (), due), Reply("ok", got if misshapen else tidied))]
        diagnosis = Examiner(lambda answer, _: alike(answer, due), alike, mistakes).diagnose(trials)
        if misshapen and not diagnosis.translations:
            return (
                0.0,
                [f"{title} {misshapen}. The form is the trouble, so its value is not judged."],
                [],
            )
        earned = share(trials, diagnosis)
        fault = [f"{title} {self._fault(tidied, due)}."] * (earned < 1)
        return earned, fault + diagnosis.notes * (earned == 1), diagnosis.named

    def _fault(self, got: Any, due: Any) -> str:
        if isinstance(due, Mapping) and isinstance(got, dict):
            keys = [
                k for k in due if str(k) in got and not same(got[str(k)], due[k], self.tolerance)
            ]
            fault = f"is wrong for {listing(keys)}" if keys else "does not have the right keys"
        elif isinstance(due, list | tuple | np.ndarray):
            if not isinstance(got, list) or len(got) != len(due):
                return f"should be a list of {count(len(due), 'value')}, but is {show(got, 120)}"
            off = [i for i in range(len(due)) if not same(got[i], due[i], self.tolerance)]
            where = agree(len(off), "position", "positions")
            fault = f"is wrong at {where} {listing(off, 6)} (counting from 0)"
        else:
            fault = f"is not right: you have {show(got, 120)}"
        return fault + ". It is close: keep more digits" * same(got, due, NEARLY * self.tolerance)


@dataclass(frozen=True)
class Example(_ValueTask):
    """An example or counterexample to build. Any valid one passes.

    Args:
        fault: Takes the answer as plain lists and numbers. It returns None if that is valid, and
            otherwise a sentence on what is missing, or a misconception as (name, advice).
        form: What the answer looks like, such as "a list of [f1, f2] rows". It is shown if `fault`
            raises ValueError, TypeError or the like.
    """

    fault: Callable[[Any], str | tuple[str, str] | None]
    form: str

    def judge(self, got: Any) -> Mark:
        try:
            with np.errstate(all="ignore"):
                fault = self.fault(got)
        except MALFORMED:
            return self.wrong_form(got, self.form)
        if fault is None:
            return self.scored(1)
        return self.scored(0, [fault]) if isinstance(fault, str) else self.scored(0, [], [fault])


@dataclass(frozen=True)
class Claim:
    """A statement's truth, the label of the listed reason that settles it, and the usual mistake.

    `reason` is a set if several will do. `mistake` and `advice` go to those who misjudge it.
    """

    truth: bool
    reason: int | str | Collection[int | str]
    mistake: str
    advice: str


@dataclass(frozen=True)
class Claims(_ValueTask):
    """True or false, with a reason picked from a list on the sheet: `{"a": (True, 3), ...}`.

    A right verdict earns half of a claim's share, and the right reason with it the other half.
    """

    claims: Mapping[str, Claim]

    def judge(self, got: Any) -> Mark:
        if not isinstance(got, dict):
            return self.wrong_form(got, 'a dict such as {"a": (True, 3), ...}')
        given = in_form_of(got, dict.fromkeys(self.claims, AS_IT_IS))
        groups: dict[str, list[str]] = {}
        halves, mistakes = 0, []
        for key, claim in self.claims.items():
            reasons = [claim.reason] if isinstance(claim.reason, int | str) else list(claim.reason)
            verdict, reason = _verdict_and_reason(given.get(key), reasons[0])
            if verdict is None:
                outcome = "Not attempted"
            elif verdict not in (True, False):
                outcome = "Not in the form (True or False, reason)"
            elif verdict != claim.truth:
                outcome = "Misjudged"
                mistakes.append((claim.mistake, f"({key}) {claim.advice}"))
            elif not any(same(reason, right) for right in reasons):
                outcome, halves = "Judged rightly, but not for the reason given", halves + 1
            else:
                halves += 2
                continue
            groups.setdefault(outcome, []).append(key)
        notes = [f"{outcome}: {listing(keys)}." for outcome, keys in groups.items()]
        return self.scored(halves / (2 * len(self.claims)), notes, mistakes)


def _verdict_and_reason(answer: Any, a_reason: int | str) -> tuple[Any, Any]:
    """The two halves of an answer to a claim, whichever comes first."""
    verdict, reason = answer if isinstance(answer, list) and len(answer) == 2 else (answer, None)
    if isinstance(reason, bool) and not isinstance(verdict, bool):
        verdict, reason = reason, verdict
    if verdict is not None:
        verdict = in_form_of(verdict, True, typed=True)
    return verdict, in_form_of(reason, a_reason, typed=True)


@dataclass(frozen=True, kw_only=True)
class Written(_ValueTask):
    """A discussion, answered in a string, for the instructor to read. No program scores it.

    Args:
        good_answer: The points that a good answer makes. The check cell shows them once something
            is written, for the student to compare.
    """

    points: float = 0
    good_answer: Sequence[str] = ()

    def judge(self, got: Any) -> Mark:
        if not isinstance(got, str):
            return self.wrong_form(got, "text in quotes")
        notes = [f"{i}. {point}" for i, point in enumerate(self.good_answer, 1)]
        notes = ["A good answer makes these points:", *notes] if notes else []
        verdict = "written, for your instructor to read"
        return Mark(self.name, 0, self.points, verdict, notes, text=got)
