"""A multi-objective particle swarm."""

from __future__ import annotations

from dataclasses import dataclass

import moocore
import numpy as np

from moolab.algorithms.evolution.breeding import PopulationMethod
from moolab.algorithms.evolution.own_rules import Selection, Survival, select_by, survive_by
from moolab.algorithms.evolution.recording import record_flight
from moolab.algorithms.evolution.selection import beats, tournament
from moolab.algorithms.pareto.strength import assess, squared_distances, truncate
from moolab.core.inputs import Floats, Indices, check_number
from moolab.core.population import Population, State
from moolab.core.space import clip
from moolab.run.context import Run

#: The range of c1 and c2, the strengths of the pulls towards a particle's own best and its leader.
WEAKEST_PULL, STRONGEST_PULL = 1.5, 2.5
#: Up to this sum of the two, the velocity is not constricted.
STABLE_PULL = 4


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
        run.space.require_quantities("a particle moves by adding a velocity to its design")
        swarm = self.first_population(run)
        at_rest = np.zeros_like(swarm.X)
        return State(swarm, velocity=at_rest, best=swarm, front=self.lead(swarm, run))

    def step(self, state: State, run: Run) -> State:
        X, own_best, leaders = state.population.X, state.best, state.front
        leader = leaders[self.follow(leaders, run)]  # each particle picks one
        velocity = self.accelerate(state.velocity, own_best.X - X, leader.X - X, run)
        X, velocity = self.move(X, velocity, run)
        swarm = self.evaluated(X, run)
        not_worse = ~beats(own_best, swarm)
        own_best = Population.where(not_worse, swarm, own_best)
        record_flight(run, state, swarm, leader, velocity, not_worse)
        leaders = self.lead(leaders + swarm, run)  # the nondominated ones, thinned
        return State(swarm, velocity=velocity, best=own_best, front=leaders)

    def follow(self, leaders: Population, run: Run) -> Indices:
        """A leader for each particle. The lonelier win tournaments more often."""
        fitness, _ = assess(leaders.F, leaders.violation, run.about(leaders))
        if self.selection:
            return select_by(self.selection, leaders, [fitness], self.pop_size, run)
        return tournament(-fitness, self.pop_size, run.rng)

    def accelerate(self, velocity: Floats, to_best: Floats, to_leader: Floats, run: Run) -> Floats:
        c1, c2 = run.rng.uniform(WEAKEST_PULL, STRONGEST_PULL, (2, len(velocity), 1))
        r1, r2 = run.rng.random((2, len(velocity), 1))
        wanted = self.inertia * velocity + c1 * r1 * to_best + c2 * r2 * to_leader
        chi = constriction(c1 + c2)
        limit = run.space.width / 2
        return clip(chi * wanted, -limit, limit)

    def move(self, X: Floats, velocity: Floats, run: Run) -> tuple[Floats, Floats]:
        """New positions, and velocities that have bounced off the bounds."""
        aim = run.space.round_at_random(X + velocity, run.rng)
        X = run.space.repair(aim)
        velocity = np.where(aim == X, velocity, -velocity)  # reversed where a bound stopped it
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
        distances = squared_distances(front.F, front.feasible)
        return front[truncate(distances, self.pop_size, run.about(front))]


def constriction(phi: Floats) -> Floats:
    """SMPSO's factor χ for pulls whose strengths sum to φ. It is negative above φ = 4, as published."""
    chi = np.ones_like(phi)
    strong = phi > STABLE_PULL
    phi = phi[strong]
    chi[strong] = 2 / (2 - phi - np.sqrt(phi**2 - STABLE_PULL * phi))  # Clerc's formula
    return chi
