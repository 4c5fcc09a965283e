"""What the methods for costly evaluations share: plan a few designs, then evaluate them in turn."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from moolab.algorithms.surrogate import narration
from moolab.algorithms.surrogate.earlier import below, earlier_tables, judge_earlier
from moolab.algorithms.surrogate.picking import emptiest, is_new
from moolab.core.inputs import Floats, settle_count
from moolab.core.population import State
from moolab.core.sampling import first_designs, frozen_start
from moolab.run.context import Run

#: The first sample has two designs for each variable, and this many more.
SPARE_SAMPLES = 6
#: No model is fitted to fewer designs than this.
FEWEST_TO_FIT = 3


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
        object.__setattr__(self, "earlier", earlier_tables(self.earlier))

    def plan(self, state: State, memory: dict[str, Any], run: Run) -> list[Pick]:
        """The next designs. `memory` is this method's own, to change; it is kept for the next plan."""
        raise NotImplementedError

    def start(self, run: Run) -> State:
        run.space.require_quantities("this method fits models over the distances between designs")
        run.space.require_finite()
        state = self.earlier_state(run)
        have = len(state.population) if state.population else 0
        wanted = self.samples or 2 * len(run.space) + SPARE_SAMPLES
        X = first_designs(self.initial, max(wanted - have, 0), run.space, run.rng)
        state = self.enqueue(state, [Pick(x, "part of the first sample") for x in X], run)
        return self.step(state, run)

    def step(self, state: State, run: Run) -> State:
        if len(state.queue) == 0:
            state = self.plan_a_batch(state, run)
        if len(state.queue) == 0:  # the plan has stopped the run
            return state
        return self.evaluate(state, int(min(self.parallel, run.remaining)), run)

    def plan_a_batch(self, state: State, run: Run) -> State:
        """Queue the method's picks; failing those, the emptiest place; failing that, stop."""
        memory = copy.deepcopy(state.memory)
        worked = np.isfinite(state.population.violation)
        picks = self.plan(state, memory, run) if worked.sum() >= FEWEST_TO_FIT else []
        if run.verdict:
            return state
        state = self.enqueue(state.but(memory=memory), picks, run)
        if len(state.queue) == 0:
            why = "nothing promising: the emptiest place"
            picks = [Pick(x, why) for x in emptiest(state.population.X, run)]
            state = self.enqueue(state, picks, run)
        if len(state.queue) == 0:
            run.stop("Every design has been evaluated.")
        return state

    def enqueue(self, state: State, picks: list[Pick], run: Run) -> State:
        """Line up the picks, repaired, leaving out any that has been evaluated or picked before."""
        seen = state.population.X if state.population else np.empty((0, len(run.space)))
        queue = []
        for pick in picks:
            [x] = run.problem.repaired(pick.x[None])
            if is_new(x[None], seen, run)[0]:
                seen = np.vstack([seen, x])
                queue.append(tuple(pick._replace(x=x)))
        return state.but(queue=queue)

    def evaluate(self, state: State, n: int, run: Run) -> State:
        queue = [Pick(*pick) for pick in state.queue]
        planned = [pick.x for pick in queue]
        X, responses = run.try_out(np.array(planned[:n]), spare=planned[n:])
        picks = queue[: len(X)] + [Pick(x, "no design has worked yet") for x in X[len(queue) :]]
        new, G, H = run.judge(X, responses), responses.G, responses.H
        narration.record_evaluations(run.about(new), X, new, picks)
        if state.population:
            new, G, H = state.population + new, below(state.G, G), below(state.H, H)
        return state.but(population=new, G=G, H=H, queue=state.queue[len(X) :])

    def earlier_state(self, run: Run) -> State:
        """The earlier samples, with ids below 0; no population if there are none."""
        if self.earlier is None:
            return State(memory={})
        known, G, H = judge_earlier(self.earlier, run)
        return State(known, G=G, H=H, memory={})
