"""What the methods for costly evaluations share: plan a few designs, then evaluate them in turn."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from moolab.algorithms.surrogate.picking import emptiest, is_new
from moolab.core.inputs import Floats, settle_count
from moolab.core.population import State
from moolab.core.problem import ROLES, Responses
from moolab.core.sampling import first_designs, frozen_start
from moolab.run.context import Run
from moolab.run.result import Result
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import point


class Pick(NamedTuple):
    """A design to evaluate, the reason in words, and its predicted objectives if there are any."""

    x: Floats
    why: str
    predicted: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class CostlyMethod:
    """The settings of every method for costly evaluations. A method adds `plan`.

    One step is one real evaluation, so the budget is kept exactly, and a run resumed from a checkpoint
    repeats none. The population is every design that was really evaluated.

    Args:
        samples: How many designs to have before the first model. By default 2 per variable and 6 more.
        initial: Where those come from: "lhs", "random", or your own designs.
        earlier: Samples that you already have, which cost nothing: a `Result`, or `(X, F)`, or
            `(X, F, G)` or `(X, F, G, H)` with the values of the inequalities and equalities. Constraint
            values that are not given are computed.
        batch: How many designs to plan at a time.
        parallel: How many of those one step evaluates, for an executor to work on side by side.
    """

    samples: int | None = None
    initial: Any = "lhs"
    earlier: Any = field(default=None, repr=False, compare=False)
    batch: int = 4
    parallel: int = 1

    default_limits: ClassVar[dict[str, int]] = {"evaluations": 100}
    stages: ClassVar[tuple[str, str]] = ("Step 0", "Step")
    checkpoint_seconds: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        for name in ("batch", "parallel", *(["samples"] * (self.samples is not None))):
            settle_count(self, name, 1)
        object.__setattr__(self, "initial", frozen_start(self.initial))
        object.__setattr__(self, "earlier", _tables(self.earlier))

    def plan(self, state: State, memory: dict[str, Any], run: Run) -> list[Pick]:
        """The next designs. `memory` is this method's own, to change; it is kept for the next plan."""
        raise NotImplementedError

    def start(self, run: Run) -> State:
        run.space.require_finite()
        state = self.earlier_state(run)
        have = len(state.population) if state.population else 0
        wanted = max((self.samples or 2 * len(run.space) + 6) - have, 0)
        X = first_designs(self.initial, wanted, run.space, run.rng)
        return self.step(
            self.enqueue(state, [Pick(x, "part of the first sample") for x in X], run), run
        )

    def step(self, state: State, run: Run) -> State:
        if not len(state.queue):
            memory = copy.deepcopy(state.memory)
            enough = np.isfinite(state.population.violation).sum() >= 3
            picks = self.plan(state, memory, run) if enough else []
            if run.verdict:
                return state
            state = self.enqueue(state.but(memory=memory), picks, run)
        if not len(state.queue):
            picks = [
                Pick(x, "nothing promising: the emptiest place")
                for x in emptiest(state.population.X, run)
            ]
            state = self.enqueue(state, picks, run)
        if not len(state.queue):
            run.stop("Every design has been evaluated.")
            return state
        return self.evaluate(state, int(min(self.parallel, run.remaining)), run)

    def enqueue(self, state: State, picks: list[Pick], run: Run) -> State:
        """Line up the picks, leaving out any that has been evaluated or picked before."""
        seen, queue = state.population.X if state.population else np.empty((0, len(run.space))), []
        for pick in picks:
            if is_new(pick.x[None], seen, run)[0]:
                seen = np.vstack([seen, pick.x])
                queue.append(tuple(pick))
        return state.but(queue=queue)

    def evaluate(self, state: State, n: int, run: Run) -> State:
        picks = [Pick(*pick) for pick in state.queue[:n]]
        X = np.array([pick.x for pick in picks])
        responses = run.respond(X)
        new, G, H = run.judge(X, responses), responses.G, responses.H
        predicted = [
            np.full(new.F.shape[1], np.nan) if p.predicted is None else p.predicted for p in picks
        ]
        run.about(new).record(
            real_evaluations,
            X=X,
            F=new.F,
            violation=new.violation,
            predicted=predicted,
            why=[p.why for p in picks],
        )
        if state.population:
            new, G, H = state.population + new, np.vstack([state.G, G]), np.vstack([state.H, H])
        return state.but(population=new, G=G, H=H, queue=state.queue[n:])

    def earlier_state(self, run: Run) -> State:
        """The earlier samples, with ids below 0; no population if there are none."""
        if self.earlier is None:
            return State(memory={})
        problem, X = run.problem, run.space.admit(self.earlier[0], "earlier")
        given = list(self.earlier[1:])
        F, G, H = given + [problem.call(role, run.space.decode(X)) for role in ROLES[len(given) :]]
        for role, values in zip(ROLES, (F, G, H), strict=True):
            if len(values) != len(X):
                raise ValueError(
                    f"earlier has {len(X)} designs, but {len(values)} rows of values for {role}"
                )
            problem.expect(role, values)
        run.learn_names()
        counted = run.failures
        known = run.judge(X, Responses(F * problem.signs, G, H))
        run.failures = counted  # they were not this run's
        return State(known, G=G, H=H, memory={})


def _tables(earlier: Any) -> tuple[Any, ...] | None:
    """Earlier samples as copies of (X, F, ...), in the user's own terms."""
    if earlier is None:
        return None
    if isinstance(earlier, Result):
        members, state = earlier.population, earlier.state
        earlier = (members.X, members.F, *([state.G, state.H] if hasattr(state, "G") else []))
    if not isinstance(earlier, tuple | list) or not 2 <= len(earlier) <= 4 or not len(earlier[0]):
        raise TypeError(
            "earlier must be a Result, or a tuple (X, F) of designs and their objectives"
        )
    try:
        values = [
            np.array(table, dtype=float).reshape(len(table), -1 if np.size(table) else 0)
            for table in earlier[1:]
        ]
    except (TypeError, ValueError):
        raise ValueError(
            "earlier must hold tables of numbers, with NaN for a failed evaluation"
        ) from None
    return (frozen_start(earlier[0]), *values)


@narrator
def real_evaluations(
    legend: Legend, X: Floats, F: Floats, violation: Floats, predicted: Floats, why: Any
) -> Told:
    outcome = "fails" if np.isinf(violation[0]) else f"gives {point(legend.own(F[0]))}"
    guesses = ["" if np.isnan(row).any() else point(legend.own(row)) for row in predicted]
    sentence = f"{legend.name(0)} {outcome}" + (
        f", where {guesses[0]} was predicted" if guesses[0] else ""
    )
    columns = [
        ("design", legend.of(np.arange(len(X)))),
        *legend.variable_columns(X),
        *legend.objective_columns(F),
        *([("violation", violation)] if violation.any() else []),
        ("predicted", guesses),
        ("why", why),
    ]
    return Told("Real evaluations", f"{sentence}. Why it: {why[0]}.", columns)
