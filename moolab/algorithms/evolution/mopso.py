"""A multi-objective particle swarm."""

from __future__ import annotations

from dataclasses import dataclass

import moocore
import numpy as np

from moolab.algorithms.evolution.breeding import PopulationMethod
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.selection import tournament
from moolab.algorithms.pareto.dominance import dominance
from moolab.algorithms.pareto.strength import assess, squared_distances, truncate
from moolab.core.inputs import Floats, Indices, check_number
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, number, point


@dataclass(frozen=True, kw_only=True)
class MOPSO(PopulationMethod):
    """A particle swarm with an archive of leaders (Ansys, section 4.3.5.3).

    Each particle is pulled towards its own best design and towards a leader. Leaders are the
    nondominated designs so far, thinned and ranked as in SPEA2. Speeds are constricted and capped as
    in SMPSO (Nebro et al. 2009). The answer comes from the leaders.

    Args:
        pop_size, initial, mutation: As in `NSGA2`. There are at most `pop_size` leaders.
        inertia: The share of its velocity that a particle keeps.
        turbulence: The share of the particles that also mutate.
        selection, survival: Your own rules for picking leaders to follow, and for thinning them.

    >>> from moolab import get_problem, minimize
    >>> len(minimize(get_problem("textbook"), MOPSO(pop_size=10), generations=30, seed=1).F)
    10
    """

    inertia: float = 0.1
    turbulence: float = 1 / 6
    selection: Selection | None = None
    survival: Survival | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(self.inertia, "inertia", 0, 1)
        check_number(self.turbulence, "turbulence", 0, 1)

    def start(self, run: Run) -> State:
        swarm = self.first_population(run)
        return State(
            swarm, velocity=np.zeros_like(swarm.X), best=swarm, front=self.lead(swarm, run)
        )

    def step(self, state: State, run: Run) -> State:
        X, leaders = state.population.X, state.front
        followed = leaders[self.follow(leaders, run)]
        velocity = self.accelerate(state.velocity, state.best.X - X, followed.X - X, run)
        X, velocity = self.move(X, velocity, run)
        swarm = run.evaluate(X)
        keeps = beats(state.best, swarm)
        best = (state.best + swarm)[np.arange(len(X)) + len(X) * ~keeps]
        run.about(swarm).record(
            flight, F=swarm.F, before=state.population.F, leader=followed.ids, own_best=state.best.ids,
            velocity=velocity, width=run.space.width, improved=~keeps,
        )  # fmt: skip
        return State(swarm, velocity=velocity, best=best, front=self.lead(leaders + swarm, run))

    def follow(self, leaders: Population, run: Run) -> Indices:
        """A leader for each particle. The lonelier win tournaments more often."""
        fitness = assess(leaders.F, leaders.violation, run.about(leaders))[0]
        if self.selection:
            return select_by(self.selection, leaders, [fitness], self.pop_size, run)
        return tournament(-fitness, self.pop_size, run.rng)

    def accelerate(self, velocity: Floats, to_best: Floats, to_leader: Floats, run: Run) -> Floats:
        c1, c2 = run.rng.uniform(1.5, 2.5, (2, len(velocity), 1))
        r1, r2 = run.rng.random((2, len(velocity), 1))
        phi = np.maximum(c1 + c2, 4)
        chi = np.where(
            phi > 4, 2 / (2 - phi - np.sqrt(phi**2 - 4 * phi)), 1
        )  # negative, as published
        limit = run.space.width / 2
        pull = self.inertia * velocity + c1 * r1 * to_best + c2 * r2 * to_leader
        return np.minimum(np.maximum(chi * pull, -limit), limit)

    def move(self, X: Floats, velocity: Floats, run: Run) -> tuple[Floats, Floats]:
        """New positions, and velocities that have bounced off the bounds."""
        space, aim = run.space, X + velocity
        if space.discrete:  # round at random, so that a slow particle still moves now and then
            aim = np.where(space.integer, np.floor(aim + run.rng.random(aim.shape)), aim)
        X = space.repair(aim)
        velocity = np.where(aim == X, velocity, -velocity)
        shaken = np.flatnonzero(run.rng.random(len(X)) < self.turbulence)
        if len(shaken):
            X[shaken] = self.mutate(X[shaken], run)
        return X, velocity

    def lead(self, candidates: Population, run: Run) -> Population:
        """The nondominated feasible candidates, thinned; if there are none, the least violating."""
        if not candidates.feasible.any():
            return candidates[candidates.violation.argsort(kind="stable")[:1]]
        front = candidates[candidates.feasible]
        front = front[moocore.is_nondominated(front.F, keep_weakly=False)]
        if len(front) <= self.pop_size:
            return front
        if self.survival:
            return front[survive_by(self.survival, front, self.pop_size, run)]
        return front[
            truncate(squared_distances(front.F, front.feasible), self.pop_size, run.about(front))
        ]


def beats(a: Population, b: Population) -> np.ndarray:
    """Row by row, whether `a` is less violating than `b`, or both are feasible and it dominates."""
    return (a.violation < b.violation) | (a.feasible & b.feasible & dominance(a.F, b.F))


@narrator
def flight(
    legend: Legend,
    F: Floats,
    before: Floats,
    leader: Indices,
    own_best: Indices,
    velocity: Floats,
    width: Floats,
    improved: np.ndarray,
) -> Told:
    speed = np.abs(velocity / np.where(width > 0, width, 1)).max(axis=1)
    sentence = (
        f"The particles follow {count(len(set(leader)), 'different leader')}, at a median speed of "
        f"{number(np.median(speed))} ranges a step. {improved.sum():,} of {len(F):,} land somewhere that "
        "their own best does not beat, which becomes their new best."
    )
    columns = [
        ("particle", np.arange(len(F))),
        ("its best", own_best),
        ("leader", leader),
        ("velocity", [point(v, 3) for v in velocity]),
        *legend.design_columns(F),
        ("new best", improved),
    ]
    return Told("Flight", sentence, columns)
