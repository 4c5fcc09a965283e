"""Which known mistakes explain a student's wrong answers. One is named only if all cases fit it."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from moolab.core.inputs import check_number, check_option
from moolab.grading.answers import Reply
from moolab.grading.values import Unreadable, plain

Args: TypeAlias = tuple[Any, ...]

#: What handling an answer of the wrong form raises.
MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, Unreadable)
WAYS_TO_SPOT = ("imitate", "fits", "undo", "recognise")
MOST_OF_A_SORT = 2  #: translations, and symptoms, that one explanation may draw on


@dataclass(frozen=True)
class Mistake:
    """A misconception, and one of four ways to spot it. `args` are the inputs of one case.

    Args:
        name: A few words, by which feedback names it.
        advice: What to think about, without giving away the solution.
        imitate: `imitate(*args)` is what someone with this misconception answers.
        fits: Where they could give one of several answers, as with ties: `fits(got, *args)` is True
            for each of those. It must hold on every case, right or wrong. Where it, or `imitate`,
            gives None or raises, it makes no prediction, and explains no failure.
        undo: For an answer that can be translated into the right one: `undo(got, *args)` does so.
        recognise: For a symptom, such as NaN: `recognise(got, *args)` is True for a wrong answer
            that shows it. If the function raised, `got` is the text "raised ZeroDivisionError: ...".
        kind: What `undo` translates: another "convention", a slip of "form", or a real "mistake".
        credit: The share of the points kept. By default 0.75 with `undo`; otherwise nothing more
            than the aspects that are right earn anyway. With 1, it is a remark on a correct answer.
    """

    name: str
    advice: str
    _: KW_ONLY
    imitate: Callable[..., Any] | None = None
    fits: Callable[..., Any] | None = None
    undo: Callable[..., Any] | None = None
    recognise: Callable[..., Any] | None = None
    kind: Literal["convention", "form", "mistake"] = "convention"
    credit: float | None = None

    def __post_init__(self) -> None:
        if sum(callable(getattr(self, way)) for way in WAYS_TO_SPOT) != 1:
            raise TypeError(
                f"mistake {self.name!r} needs one function: imitate, fits, undo or recognise"
            )
        check_option(self.kind, "kind", ("convention", "form", "mistake"))
        if self.credit is not None:
            check_number(self.credit, "credit", 0, 1)

    @property
    def share(self) -> float:
        return (0.75 if self.undo else 0.0) if self.credit is None else self.credit


@dataclass(frozen=True)
class Case:
    aspect: str
    args: Args
    due: Any  #: plain data


@dataclass(frozen=True)
class Trial:
    """One case, and the student's reply to it."""

    case: Case
    reply: Reply

    def translated(self, translations: Sequence[Mistake]) -> Trial:
        """The trial with each `undo` applied in turn, where it can be."""
        value = self.reply.value
        for undo in [m.undo for m in translations if m.undo and self.reply.status == "ok"]:
            undone = tolerant(lambda *args, undo=undo: plain(undo(*args)), value, *self.case.args)
            value = value if undone is None else undone
        return Trial(self.case, replace(self.reply, value=value)) if translations else self


@dataclass(frozen=True)
class Diagnosis:
    translations: tuple[Mistake, ...]  #: under which the answer is read for credit
    wrong: frozenset[int]  #: the trials that fail even so
    causes: tuple[Mistake, ...] = ()  #: of all those failures

    @property
    def is_complete(self) -> bool:
        return bool(self.causes) or not self.wrong

    @property
    def mistakes(self) -> tuple[Mistake, ...]:
        """Those to name: all of a complete explanation, and nothing of a partial one."""
        return self.translations + self.causes if self.is_complete else ()

    @property
    def notes(self) -> list[str]:
        """What is harmless, and whether all that is left is convention or form."""
        notes = [
            f"A remark, which costs nothing: {m.advice}" for m in self.mistakes if m.share == 1
        ]
        kinds = {m.kind for m in self.translations if m.share < 1}
        if kinds and not self.is_complete:
            notes.append("It has two faults. What follows is about the one that costs more.")
        elif not self.wrong and kinds == {"convention"}:
            notes.append("The logic is right; only the convention differs.")
        elif not self.wrong and kinds and "mistake" not in kinds:
            notes.append("The logic is right; this is a slip of form.")
        return notes

    @property
    def named(self) -> list[tuple[str, str]]:
        return list(dict.fromkeys((m.name, m.advice) for m in self.mistakes if m.share < 1))


@dataclass(frozen=True)
class Examiner:
    """Judges trials. `accepts(got, case)` knows right answers; `alike(got, other)` equal ones."""

    accepts: Callable[[Any, Case], bool]
    alike: Callable[[Any, Any], bool]
    mistakes: Sequence[Mistake]

    def passes(self, trial: Trial) -> bool:
        return trial.reply.status == "ok" and self.accepts(trial.reply.value, trial.case)

    def failures(self, trials: Sequence[Trial]) -> frozenset[int]:
        return frozenset(i for i, trial in enumerate(trials) if not self.passes(trial))

    def diagnose(self, trials: Sequence[Trial]) -> Diagnosis:
        """The fewest mistakes that explain every case. Failing that, the kindest reading."""
        readings: list[Diagnosis] = []
        for translations, translated in self._readings(trials):
            explained = [len(r.mistakes) for r in readings if r.is_complete]
            if explained and min(explained) < len(translations):
                break
            wrong = self.failures(translated)
            causes = self._causes(translated, wrong)
            if translations and all(m.recognise for m in causes) and readings[0].wrong <= wrong:
                continue  # it puts no answer right, so its symptoms are of its own making
            readings.append(Diagnosis(translations, wrong, causes))
            if not wrong and not readings[-1].named:
                break
        if complete := [reading for reading in readings if reading.is_complete]:
            return min(complete, key=lambda found: (len(found.named), len(found.wrong)))
        helpful = (
            r for r in readings if r.wrong < readings[0].wrong and sound(trials, r.wrong) > 0.5
        )
        return max([readings[0], *helpful], key=lambda found: share(trials, found))

    def _readings(self, trials: Sequence[Trial]) -> Iterator[tuple[tuple[Mistake, ...], Any]]:
        """The trials as they are, then under each translation, then under each pair of those."""
        yield (), trials
        last: list[tuple[tuple[Mistake, ...], Sequence[Trial]]] = [((), trials)]
        for _ in range(MOST_OF_A_SORT):
            last, earlier = [], last
            for (applied, before), mistake in itertools.product(earlier, self.mistakes):
                if mistake.undo and mistake not in applied:
                    after = [trial.translated([mistake]) for trial in before]
                    if any(
                        a.reply.value != b.reply.value for a, b in zip(after, before, strict=True)
                    ):
                        last.append(((*applied, mistake), after))
                        yield last[-1]

    def _causes(self, trials: Sequence[Trial], wrong: frozenset[int]) -> tuple[Mistake, ...]:
        """One misconception, symptoms, or both, that leave no case unexplained. Or none."""
        if not wrong:
            return ()
        symptoms = [(m, shown) for m in self.mistakes if (shown := _showing(m, trials, wrong))]
        excused = frozenset().union(*(shown for _, shown in symptoms))
        explanations = []
        for idea in self.mistakes:
            left = (
                self._misfits(idea, trials, wrong, excused) if idea.imitate or idea.fits else None
            )
            if (
                left is not None
                and left < wrong
                and (rest := _covering(left, symptoms)) is not None
            ):
                explanations.append((idea, *rest))
        if alone := _covering(wrong, symptoms):
            explanations.append(alone)
        return min(explanations, key=len, default=())

    def _misfits(
        self, idea: Mistake, trials: Sequence[Trial], wrong: frozenset[int], excused: frozenset[int]
    ) -> frozenset[int] | None:
        """The trials that `idea` does not account for, or None if one of them has no excuse."""
        left = set()
        for i in sorted(range(len(trials)), key=lambda i: (i not in wrong, -i)):  # the most telling
            if not self._accounts_for(idea, trials[i], passes=i not in wrong):
                if i not in excused:
                    return None
                left.add(i)
        return frozenset(left)

    def _accounts_for(self, idea: Mistake, trial: Trial, passes: bool) -> bool:
        got, case = trial.reply.value, trial.case
        if trial.reply.status != "ok":
            return False
        if idea.fits:
            fits = holds(idea.fits, got, *case.args)
            return passes if fits is None else fits
        assert idea.imitate is not None
        imitation = plain(tolerant(idea.imitate, *case.args))
        if imitation is not None and self.alike(got, imitation):
            return True
        return passes and (imitation is None or self.accepts(imitation, case))


def _showing(symptom: Mistake, trials: Sequence[Trial], wrong: frozenset[int]) -> frozenset[int]:
    """The failed trials in which `symptom` is recognised."""

    def shows(trial: Trial) -> bool:
        assert symptom.recognise is not None
        got = trial.reply.message or trial.reply.value
        return bool(holds(symptom.recognise, got, *trial.case.args))

    return frozenset(i for i in wrong if symptom.recognise and shows(trials[i]))


def _covering(
    failures: frozenset[int], symptoms: Sequence[tuple[Mistake, frozenset[int]]]
) -> tuple[Mistake, ...] | None:
    """The fewest symptoms of which each of `failures` shows one, if few will do."""
    for size in range(MOST_OF_A_SORT + 1):
        for chosen in itertools.combinations(symptoms, size):
            if failures <= frozenset().union(*(shown for _, shown in chosen)):
                return tuple(symptom for symptom, _ in chosen)
    return None


def share(
    trials: Sequence[Trial],
    diagnosis: Diagnosis,
    untried: Collection[str] = (),
    free: Collection[str] = (),
) -> float:
    """The share of the points earned: that of the aspects with no failure, or a mistake's credit.

    `untried` are the aspects whose cases were not all called. `free` ones count only if they fail.
    """
    credit = math.prod(cause.share for cause in diagnosis.causes) if diagnosis.causes else 0.0
    kept = math.prod(translation.share for translation in diagnosis.translations)
    return kept * max(sound(trials, diagnosis.wrong, untried, free), credit)


def sound(
    trials: Sequence[Trial],
    wrong: frozenset[int],
    untried: Collection[str] = (),
    free: Collection[str] = (),
) -> float:
    """The share of the aspects that have no failure."""
    aspects = {trial.case.aspect for trial in trials}.union(untried)
    failed = {trials[i].case.aspect for i in wrong}.union(untried)
    return 1 - len(failed) / len(aspects.difference(free) | failed) if failed else 1.0


def holds(test: Callable[..., Any], *args: Any) -> bool | None:
    """What `test` says of an answer, or None if it gives no single truth value for that form."""
    said = tolerant(test, *args)
    return None if said is None else tolerant(bool, said)


def tolerant(function: Callable[..., Any], *args: Any) -> Any:
    """`function` of copies of `args`, or None if they are not of a form that it can handle."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return function(*(a.copy() if isinstance(a, np.ndarray) else deepcopy(a) for a in args))
    except MALFORMED:
        return None
