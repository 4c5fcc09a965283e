"""The loop around every method: limits, the archive, callbacks, checkpoints and resuming."""

from __future__ import annotations

import copy
import math
import secrets
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from moolab.algorithms.pareto.archive import update_archive
from moolab.core.inputs import Seed, check_count, check_number
from moolab.core.population import Population, State
from moolab.core.problem import Problem
from moolab.files.atomic import check_writable
from moolab.run import result as results
from moolab.run.context import BudgetSpent, Method, Run, TimeSpent
from moolab.run.progress import Progress
from moolab.run.result import Milestone, Result
from moolab.run.settings import describe, differences
from moolab.trace import OFF, Trace
from moolab.trace.words import count


def minimize(
    problem: Problem,
    method: Method,
    *,
    generations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    stop: Callable[[Result], Any] | None = None,
    seed: Seed = None,
    trace: bool | None = None,
    archive: bool | int | None = None,
    callback: Callable[[Result], Any] | None = None,
    progress: bool | None = None,
    resume: Result | str | PathLike[str] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    checkpoint_seconds: float | None = None,
    executor: Executor | None = None,
) -> Result:
    """Run `method` on `problem` until the first of the limits given is reached.

    With no limit, a population method runs for 250 generations. Ctrl-C returns the finished
    generations. Any other exception is raised, with those generations as its attribute `result`.

    Args:
        generations: The last generation to make. The first population is generation 0.
        evaluations: A budget that is never exceeded. A generation is made whole or not at all.
        seconds: No generation starts after this much time. Sweeps and gradient methods, whose
            generations are long, start no evaluation after it.
        stop: Takes the `Result` so far after each generation, and returns True to end the run.
        seed: The same seed gives the same run, traced or not, in series or in parallel.
        trace: True to record every step in `result.trace`.
        archive: True to keep every nondominated design ever evaluated and answer from those, or a
            number to keep at most that many. The archive does not steer the search.
        callback: Takes the `Result` so far after each generation. Returning True ends the run.
        progress: True or False. By default a bar appears after two seconds.
        resume: A result or a saved file to go on from. `generations` and `evaluations` count from
            the very start. The seed, trace and archive carry over.
        checkpoint: A file to save the run to, every `checkpoint_seconds` and however it ends. That
            is 60 by default, and 0 for the methods for costly evaluations.
        executor: Any `concurrent.futures` executor, to evaluate costly designs side by side.

    >>> from moolab import NSGA2, get_problem
    >>> result = minimize(get_problem("zdt1"), NSGA2(pop_size=20), evaluations=250, seed=1)
    >>> result.generations, result.evaluations, result.success
    (11, 240, True)
    """
    _check_arguments(problem, method, stop=stop, callback=callback)
    if hasattr(method, "suited_to"):
        method = method.suited_to(problem.space)
    given = {"generations": generations, "evaluations": evaluations, "seconds": seconds}
    if stop is None and all(limit is None for limit in given.values()):
        given = getattr(method, "default_limits", {"generations": 250})
    limits = _Limits.checked(**given)
    earlier = results.load(resume) if isinstance(resume, str | PathLike) else resume
    loop = _Loop(problem, method, limits, seed, trace, archive, earlier, executor)
    usual_interval = getattr(method, "checkpoint_seconds", 60.0)
    saver = _Saver(checkpoint, usual_interval if checkpoint_seconds is None else checkpoint_seconds)
    bar = Progress(type(method).__name__, progress)

    began = time.monotonic()
    loop.run.deadline = began + limits.seconds
    try:
        ending = loop.ending(0.0)
        while ending is None:
            loop.advance()
            elapsed = time.monotonic() - began
            bar.update(elapsed, *limits.progress(loop.run, elapsed, loop.stages[1]))
            ending = loop.ending(elapsed)
            if saver.due():
                saver.save(loop.result("Saved under way."))
            if callback and _is_true(callback(loop.result("Under way."))):
                ending = ending or "The callback ended the run."
            if stop and stop(loop.result("Under way.")):
                ending = ending or "The stopping rule was met."
    except TimeSpent:
        ending = f"The time limit of {limits.seconds:g} s was reached."
    except BudgetSpent as spent:
        if loop.last is None:
            raise ValueError(
                f"evaluations={limits.evaluations:.0f} is too few: "
                f"{type(method).__name__} needs at least {spent} to start"
            ) from None
        ending = f"The budget of {limits.evaluations:,.0f} evaluations cannot pay for more."
    except (Exception, KeyboardInterrupt) as error:
        if loop.last is None:
            raise
        return _salvage(error, loop, saver)
    finally:
        bar.close()
    return saver.save(loop.result(ending))


@dataclass(frozen=True)
class _Limits:
    generations: float
    evaluations: float
    seconds: float

    @classmethod
    def checked(
        cls, generations: Any = None, evaluations: Any = None, seconds: Any = None
    ) -> _Limits:
        return cls(
            math.inf if generations is None else check_count(generations, "generations"),
            math.inf if evaluations is None else check_count(evaluations, "evaluations", 1),
            math.inf if seconds is None else check_number(seconds, "seconds"),
        )

    def progress(self, run: Run, elapsed: float, stage: str) -> tuple[float, float | None, str]:
        """How much is done, of how much, in the most telling unit."""
        if self.evaluations < math.inf:
            return run.evaluations, self.evaluations, "evaluations"
        if self.generations == math.inf and self.seconds < math.inf:
            return min(int(elapsed), self.seconds), self.seconds, "seconds"
        total = self.generations if self.generations < math.inf else None
        return run.generation, total, f"{stage.lower()}s"


class _Loop:
    """A run in progress. `last` is the end of the last finished generation, whatever happens next."""

    def __init__(
        self,
        problem: Problem,
        method: Method,
        limits: _Limits,
        seed: Seed,
        trace: bool | None,
        archive: bool | int | None,
        earlier: Result | None,
        executor: Executor | None,
    ) -> None:
        self.method, self.limits, self.settings = method, limits, describe(method)
        self.stages = getattr(method, "stages", ("Generation 0", "Generation"))
        if earlier is not None:
            _check_resumable(earlier, problem, self.settings, seed, archive, limits)
            seed = earlier.seed
            trace = bool(len(earlier.trace)) if trace is None else trace
            archive = _archive_setting(earlier)
        self.seed = _whole_seed(getattr(method, "default_seed", None) if seed is None else seed)
        self.tracing = bool(trace)
        self.trace = Trace(f"{type(method).__name__} on {problem.name}")
        unlimited = archive is None or isinstance(archive, bool)
        self.archive_limit = None if unlimited else check_count(archive, "archive", 1)
        self.run = Run(problem, np.random.default_rng(self.seed), limits.evaluations, executor)
        self.run.newcomers = [] if archive else None
        self.last: Milestone | None = None
        if earlier is not None:
            self._take_over(earlier)

    def _take_over(self, earlier: Result) -> None:
        run = self.run
        self.last = last = copy.deepcopy(earlier.milestone)
        run.rng.bit_generator.state = last.rng
        run.evaluations, run.failures, run.legend = last.evaluations, last.failures, earlier.legend
        run.problem.expect("f", last.population.F)
        if self.tracing:
            untraced = [Trace(self._title(g)) for g in range(last.generation + 1)]
            self.trace.items = list(earlier.trace) or untraced

    def _title(self, generation: int) -> str:
        return f"{self.stages[1]} {generation}" if generation else self.stages[0]

    def advance(self) -> None:
        """Make one more generation."""
        run, last = self.run, self.last
        run.generation = 0 if last is None else last.generation + 1
        run.trace = Trace(self._title(run.generation), run.legend) if self.tracing else OFF

        state = self.method.start(run) if last is None else self.method.step(last.state, run)

        members = state.population if isinstance(state, State) else state
        if not isinstance(members, Population) or run.legend is None:
            raise TypeError(
                f"{type(self.method).__name__}.{'step' if last else 'start'} must return a "
                f"Population from run.evaluate, or a State that holds one, not {state!r:.80}"
            )
        archive = self._archived(getattr(state, "front", members))
        run.trace.record(
            results.population,
            X=members.X,
            F=members.F,
            violation=members.violation,
            ids=members.ids,
            evaluations=run.evaluations,
        )
        if self.tracing:
            self.trace.items.append(run.trace)
        rng = dict(run.rng.bit_generator.state)
        self.last = Milestone(
            run.generation, run.evaluations, run.failures, state, archive, rng, run.verdict
        )

    def _archived(self, candidates: Population) -> Population | None:
        run = self.run
        if run.newcomers is None:
            return None
        seen, run.newcomers = Population.join(run.newcomers or [candidates]), []
        archive = self.last.archive if self.last and self.last.archive else seen[:0]
        return update_archive(archive, seen, self.archive_limit, run.trace)

    def ending(self, elapsed: float) -> str | None:
        """Why the run is over, if it is."""
        if self.last is None:
            return None
        if self.last.verdict:
            return self.last.verdict[0]
        if self.last.generation >= self.limits.generations:
            return f"Ran {count(self.last.generation, self.stages[1].lower())}."
        if self.run.remaining <= 0:
            return f"The budget of {self.run.evaluations:,} evaluations is spent."
        if elapsed >= self.limits.seconds:
            return f"The time limit of {self.limits.seconds:g} s was reached."
        return None

    def result(self, ending: str, interrupted: bool = False) -> Result:
        assert self.last is not None and self.run.legend is not None
        return Result(
            self.last,
            self.run.legend,
            self.settings,
            self.seed,
            self.run.evaluations,
            self.archive_limit,
            ending,
            interrupted,
            self.trace[: self.last.generation + 1],
            self.run.problem,
        )


class _Saver:
    def __init__(self, path: str | PathLike[str] | None, interval: float) -> None:
        self.path = None if path is None else check_writable(path)
        self.interval = check_number(interval, "checkpoint_seconds")
        self._saved = -math.inf  # so that a state that cannot be saved is found out at once

    def due(self) -> bool:
        return self.path is not None and time.monotonic() - self._saved >= self.interval

    def save(self, result: Result) -> Result:
        if self.path is not None:
            result.save(self.path)
            self._saved = time.monotonic()
        return result


def _salvage(error: BaseException, loop: _Loop, saver: _Saver) -> Result:
    """Hand over the finished generations of a run that `error` broke off."""
    cause = "Ctrl-C" if isinstance(error, KeyboardInterrupt) else f"{type(error).__name__}: {error}"
    assert loop.last is not None
    ending = f"Interrupted after generation {loop.last.generation} by {cause}."
    result = loop.result(ending, interrupted=True)
    try:
        saver.save(result)
    except (OSError, TypeError, ValueError) as unsaved:
        warnings.warn(f"The checkpoint was not written: {unsaved}", stacklevel=3)
    if isinstance(error, KeyboardInterrupt):
        warnings.warn(f"{ending} Pass the result as resume= to go on.", stacklevel=3)
        return result
    vars(error)["result"] = result
    error.add_note(
        f"Generations 0 to {loop.last.generation} are kept as this exception's attribute `result`; "
        "in a notebook, as sys.last_value.result."
    )
    raise error


def _is_true(value: Any) -> bool:
    return isinstance(value, bool | np.bool_) and bool(value)


def _whole_seed(seed: Seed) -> int:
    if seed is None:
        return secrets.randbits(32)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    return check_count(seed, "seed")


def _archive_setting(result: Result) -> bool | int:
    return result.archive_limit or result.milestone.archive is not None


def _check_arguments(problem: Any, method: Any, **functions: Any) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(
            f"problem must be a Problem, from Problem(f, bounds) or get_problem, not {problem!r:.80}"
        )
    if isinstance(method, type):
        raise TypeError(f"method must be an instance: write {method.__name__}(), with brackets")
    if not all(callable(getattr(method, name, None)) for name in ("start", "step")):
        raise TypeError(f"method must have start and step, as NSGA2() has; {method!r:.80} has not")
    for name, function in functions.items():
        if function is not None and not callable(function):
            raise TypeError(f"{name} must be a function of the result so far, not {function!r:.80}")


def _check_resumable(
    earlier: Any, problem: Problem, settings: Any, seed: Seed, archive: Any, limits: _Limits
) -> None:
    if not isinstance(earlier, Result):
        raise TypeError(f"resume must be a Result or a saved file's path, not {earlier!r:.80}")
    assert earlier.legend.space is not None
    found = differences(earlier.settings, settings)
    found += differences(earlier.legend.space.to_data(), problem.space.to_data(), "problem")
    found += differences(earlier.legend.space.kind, problem.space.kind, "the design space")
    n_obj = len(earlier.objectives)
    maximize = (
        problem.maximize if isinstance(problem.maximize, list) else [problem.maximize] * n_obj
    )
    found += differences(earlier.maximize, maximize, "maximize")
    if isinstance(seed, int | np.integer):
        found += differences(earlier.seed, seed, "seed")
    if archive is not None:
        found += differences(_archive_setting(earlier), archive, "archive")
    if found:
        raise ValueError(f"resume needs the same problem and settings, but {'; '.join(found)}")
    if (
        limits.generations < earlier.generations
        or limits.evaluations < earlier.milestone.evaluations
    ):
        raise ValueError(
            f"limits count from the very start, and the run to resume is already at generation "
            f"{earlier.generations} with {earlier.evaluations:,} evaluations: give higher ones"
        )
