"""What the driver offers a method: the problem, random numbers, evaluations and a trace."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from itertools import chain
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from moolab.core.calling import NoAnswer
from moolab.core.inputs import Floats, some
from moolab.core.population import Population
from moolab.core.problem import ROLES, Problem, Responses
from moolab.trace import OFF, Legend, Trace

EQUALITY_WARNING = (
    "A population method will search this problem poorly, since random changes almost never keep "
    "an equality. Give the Problem a repair=, a function that returns a design that meets it; or "
    "use one of the sweeps, such as NBI or EpsilonConstraint."
)


class Method(Protocol):
    """Anything with `start` and `step`. The state is a `Population` or a `State`.

    A method that is not meant to run for 250 generations by default says so in a class attribute,
    such as `default_limits = {"evaluations": 100}`, or `{}` if it calls `run.stop` itself.
    `default_seed = 0` makes it repeatable without a seed, and
    `stages = ("Anchors", "Subproblem")` would rename generation 0 and the later ones in its trace.
    If it has `suited_to(space)`, the method which that returns is run in its place.
    """

    def start(self, run: Run, /) -> Any:
        """The state of generation 0."""

    def step(self, state: Any, run: Run, /) -> Any:
        """The next generation's state. The one given must stay as it is."""


class BudgetSpent(Exception):
    """The budget cannot pay for the generation under way. The driver catches it and ends the run."""


class TimeSpent(BudgetSpent):
    """The time limit was reached within a generation."""


class Run:
    """One run, as its method sees it.

    Attributes:
        problem: What is solved. Evaluate it through this object, so that evaluations are counted.
        space: Its variables: `space.bounds`, `space.repair(X)`.
        rng: The only source of random numbers.
        trace: Where to record this generation's steps.
        generation: The generation being made; 0 in `start`.
        evaluations: How many designs have been evaluated.
        budget: How many may be, or inf.
        scratch: Room for caches. Unlike the state, it is not saved or resumed.
    """

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        budget: float = math.inf,
        executor: Executor | None = None,
    ) -> None:
        self.problem, self.space = problem, problem.space
        self.rng = rng
        self.trace: Trace = OFF
        self.generation = 0
        self.evaluations = 0
        self.budget = budget
        self.deadline = math.inf  # by `time.monotonic`
        self.scratch: dict[str, Any] = {}
        self.failures = 0
        self.verdict: tuple[str, bool] | None = None
        self.legend: Legend | None = None  # known once the objectives have been seen
        self.newcomers: list[Population] | None = None  # a list if the driver keeps an archive
        self._executor = executor
        self._should_warn = problem.repair is None  # of an equality, once
        self._flips = bool(np.any(problem.maximize))

    @property
    def remaining(self) -> float:
        """How many evaluations are left, or inf."""
        return self.budget - self.evaluations

    def reserve(self, n: int) -> None:
        """End the run now unless `n` evaluations are left.

        A method that evaluates a generation bit by bit calls this first, so that nothing is spent
        on a generation that cannot be finished.
        """
        if self.evaluations + n > self.budget:
            raise BudgetSpent(self.evaluations + n)

    def evaluate(self, X: ArrayLike, repaired: bool = False) -> Population:
        """The designs with their objectives, all minimized, and their violations.

        They pass through the problem's `repair` first, unless they are `repaired` already. If a
        run's first designs all return None, those that `try_out` adds take their places.
        """
        X = self._checked(np.array(X, dtype=float))
        tried, found = self.try_out(X if repaired else self.problem.repaired(X))
        if found.H.size and self._should_warn:
            self._should_warn = False
            warnings.warn(EQUALITY_WARNING, stacklevel=2)
        members = self.judge(tried, found)
        return members if len(tried) == len(X) else members[-len(X) :]

    def respond(self, X: Floats) -> Responses:
        """Minimized objectives and each constraint's value, for methods that need them apart."""
        tried, found = self.try_out(self._checked(X), every_column=True)
        if len(tried) == len(X):
            return found
        self.failures += len(tried) - len(X) - 1  # the last one worked
        return Responses(*(table[: len(X)] for table in found))

    def try_out(
        self, X: Floats, spare: Sequence[Floats] = (), every_column: bool = False
    ) -> tuple[Floats, Responses]:
        """The designs that were evaluated, and their responses. As a rule they are just `X`.

        But None does not show how many objectives there are. So while a run has had no other answer
        it tries more designs: the `spare` ones, and then random ones. With `every_column`, the
        numbers of constraints must be known too, which a resumed run may have to find out again.
        """
        self.reserve(len(X))
        try:
            found = self._ask(X)
        except NoAnswer as silence:
            self.evaluations += len(X)
            if self.legend is None or (every_column and not self.problem.has_answered):
                X, found = self._until_one_works(X, spare, silence.function)
            else:
                found = self.problem.failed(len(X))
        else:
            self.evaluations += len(X)
        legend = self.legend or self.learn_names()
        return X, found._replace(F=legend.own(found.F)) if self._flips else found

    def _until_one_works(
        self, X: Floats, spare: Sequence[Floats], function: str
    ) -> tuple[Floats, Responses]:
        at_random = self.space.anywhere(self.problem.most_tries, X[0], self.rng)
        for x in chain(spare, (self.problem.repaired(x[None])[0] for x in at_random)):
            if self.remaining < 1 or time.monotonic() >= self.deadline:
                break
            X = np.vstack([X, x])
            self.evaluations += 1
            with suppress(NoAnswer):
                found = self._ask(X[-1:])
                return X, _joined([self.problem.failed(len(X) - 1), found])
        raise NoAnswer(function, len(X)) from None

    def _checked(self, X: Floats) -> Floats:
        if X.ndim != 2 or X.shape[1] != len(self.space):
            raise ValueError(
                f"the method asked to evaluate an array of shape {X.shape}, "
                f"where a table of shape (designs, {len(self.space)}) is needed"
            )
        return X

    def respond_in_time(self, X: Floats) -> Responses:
        """As `respond`, but it ends the run at the time limit. For methods with long generations."""
        self.reserve(len(X))
        at_once = self.deadline == math.inf or self.problem.vectorized or self._executor is not None
        answers = []
        for batch in [X] if at_once else X[:, None]:
            if self.evaluations and self.deadline < math.inf and time.monotonic() >= self.deadline:
                raise TimeSpent
            answers.append(self.respond(batch))
        return answers[0] if at_once else _joined(answers)

    def learn_names(self) -> Legend:
        """Note the objectives' names and signs, once it is known how many there are."""
        self.legend = Legend(None, self.problem.objectives, self.problem.signs, self.space)
        if self.trace.on:
            self.trace.legend = self.legend
        return self.legend

    def judge(self, X: Floats, responses: Responses) -> Population:
        """The population of the designs last given to `respond`. Failed designs rank last."""
        F, G, H = responses
        constrained = G.size or H.size
        violation = self.problem.total_violation(G, H) if constrained else np.zeros(len(X))
        if np.count_nonzero(np.isfinite(F)) < F.size or (constrained and some(np.isinf(violation))):
            failed = ~np.isfinite(F).all(axis=1) | np.isinf(violation)
            F, violation = np.where(failed[:, None], np.inf, F), np.where(failed, np.inf, violation)
            self.failures += int(failed.sum())
        ids = np.arange(self.evaluations - len(X), self.evaluations)
        population = Population(X, F, violation, ids)
        if self.newcomers is not None:
            self.newcomers.append(population.copy())
        return population

    def about(self, population: Population) -> Trace:
        """The trace, for a routine whose rows are the members of `population`."""
        return self.trace.labelled(population.ids)

    def stop(self, reason: str, success: bool = True) -> None:
        """Make this generation the last. `reason` is a sentence for the result's message."""
        self.verdict = (reason, bool(success))

    def _ask(self, X: Floats) -> Responses:
        """`problem.respond`; with an executor, as one job per design."""
        if self._executor is None or not len(X):
            return self.problem.respond(X)
        jobs = [self._executor.submit(self.problem.respond, X[i : i + 1]) for i in range(len(X))]
        try:
            answers = [None if isinstance(j.exception(), NoAnswer) else j.result() for j in jobs]
        finally:
            for job in jobs:
                job.cancel()
        if not any(answers):
            return jobs[0].result()  # which raises its NoAnswer
        for answer in filter(None, answers):
            for role, values in zip(ROLES, answer, strict=True):
                self.problem.expect(role, values)
        return _joined([answer or self.problem.failed(1) for answer in answers])


def _joined(answers: list[Responses]) -> Responses:
    return Responses(*map(np.concatenate, zip(*answers, strict=True)))
