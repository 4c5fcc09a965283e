"""Moving a whole set of designs up the gradient of its hypervolume."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import moocore
import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.gradient import narration
from moolab.algorithms.gradient.feasible_steps import restore, uphill
from moolab.algorithms.indicators.volume import volume
from moolab.algorithms.noise import check_noise
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.scalarization.anchors import Anchors, find_anchors, keeping_the_best_so_far
from moolab.algorithms.scalarization.sweep import own_point
from moolab.algorithms.simplex import even_weights
from moolab.core.inputs import Floats, Indices, settle_count, settle_numbers
from moolab.core.population import Population, State
from moolab.core.sampling import first_designs, frozen_start
from moolab.run.context import Run
from moolab.trace.words import count

#: Step lengths, as shares of the variables' ranges.
FIRST_STEP, LONGEST_STEP, LAST_STEP = 0.05, 0.3, 1e-7
#: What a design's step length is multiplied by after a step that is kept, and one that is not.
GROW, SHRINK = 1.5, 0.5
#: The default reference point lies this share of each range beyond the worst anchor.
MARGIN = 0.1
#: A gain below this share of a design's box is only rounding error.
NOISE = 1e-14
#: It stops when this many generations have added less than this share to the hypervolume.
PATIENCE, STALL = 20, 1e-5


@dataclass(frozen=True)
class HypervolumeAscent:
    """Hypervolume gradient ascent (Emmerich and Deutz, section 8.5).

    Each design in turn steps along the gradient of the hypervolume with respect to its own
    variables, and keeps the step only if the hypervolume grows. A dominated design has no such
    gradient, so it climbs the hypervolume of its own rank instead. Steps slide along active
    constraints. An infeasible design moves halfway to an anchor. The text moves all the designs at
    once; one at a time, each can have a step length of its own. It finds a local optimum.

    Args:
        pop_size: How many designs.
        reference: The reference point. By default a tenth of each range beyond the worst anchor.
        initial: "random", "lhs" or your own designs. By default, evenly between the anchors.
        noise: The relative error of the functions' values, as in `Sweep`.

    >>> from moolab import get_problem, minimize
    >>> result = minimize(get_problem("sch"), HypervolumeAscent(1, reference=[4, 4], initial=[[0.2]]))
    >>> result.X.round(2).tolist()
    [[1.0]]
    """

    pop_size: int = 20
    _: KW_ONLY
    reference: Any = None
    initial: Any = None
    noise: float | None = None

    default_seed: ClassVar[int] = 0

    def __post_init__(self) -> None:
        settle_count(self, "pop_size", 1)
        check_noise(self.noise)
        settle_numbers(self, "reference")
        if self.initial is not None:
            object.__setattr__(self, "initial", frozen_start(self.initial))

    @keeping_the_best_so_far
    def start(self, run: Run) -> State:
        anchors, found = find_anchors(run, x0=None, restarts=None, noise=self.noise)
        if anchors is None:  # nothing feasible was found
            return State(found, front=found[:0])
        if self.initial is None:
            X = run.space.repair(even_weights(self.pop_size, len(anchors.F)) @ anchors.X)
        else:
            X = first_designs(self.initial, self.pop_size, run.space, run.rng)
        if self.reference is None:
            ref = anchors.nadir + MARGIN * anchors.span
        else:
            ref = own_point(self.reference, "reference", run)
        X = np.array([restore(x, anchors, run) for x in X])
        designs = Model.of(run).population(X, ids=range(len(X)))
        steps = np.full(len(X), FIRST_STEP)
        return State(designs, anchors=anchors.stored(), ref=ref, steps=steps, volumes=[])

    def step(self, state: State, run: Run) -> State:
        anchors = Anchors.of(state)
        model = anchors.model(run)
        designs = state.population[:]  # a copy
        layer = layers(designs, state.ref)
        slopes, moved = np.zeros_like(designs.F), np.zeros(len(designs), dtype=bool)

        for i, (x, f) in enumerate(zip(state.population.X, state.population.F, strict=True)):
            if designs.feasible[i]:
                peers, ref = own_layer(i, designs.F, layer, state.ref, anchors)
                slopes[i] = hypervolume_slopes(f, peers, ref)
                gradient = slopes[i] @ model.jacobians(x).F  # the chain rule: dHV/df df/dx
                dx = uphill(x, gradient, state.steps[i], anchors, model)
                trial = try_near(x + dx, i, anchors, run)
                moved[i] = trial.feasible[0] and gain(trial.F[0], f, peers, ref) > 0
            else:  # go halfway to an anchor, since those are feasible
                anchor = anchors.X[i % len(anchors.X)]
                trial = try_near((x + anchor) / 2, i, anchors, run)
                moved[i] = True
            if moved[i]:
                designs.put(i, trial)
        narration.record_ascent(run, state, designs, layer, slopes, moved)

        steps = np.clip(state.steps * np.where(moved, GROW, SHRINK), LAST_STEP, LONGEST_STEP)
        volumes = [*state.volumes[-PATIENCE:], volume(designs.F[designs.feasible], state.ref)]
        others_are_climbing = moved[layer > 1].any()
        if has_stalled(volumes) and not others_are_climbing:
            generations = count(run.generation, "generation")
            run.stop(f"The hypervolume stopped growing after {generations}.")
        return state.but(population=designs, steps=steps, volumes=volumes)


def hypervolume_slopes(f: Floats, others: Floats, ref: Floats) -> Floats:
    """The hypervolume's derivative by each objective of `f`.

    `f` dominates a box that reaches up to `ref`. Raising objective k shaves a slice off one face of
    that box, and the hypervolume loses the part of the face that no other point covers.
    """
    slopes = np.zeros(len(f))
    for k in range(len(f)):
        face = np.arange(len(f)) != k  # the other objectives
        better_in_k = others[others[:, k] < f[k]]
        slopes[k] -= uncovered(f[face], better_in_k[:, face], ref[face])
    return slopes


def gain(new: Floats, old: Floats, others: Floats, ref: Floats) -> float:
    """How much the hypervolume grows if `new` replaces `old`, beyond rounding error."""
    noise = NOISE * np.prod(np.abs(ref - old))
    return uncovered(new, others, ref) - uncovered(old, others, ref) - noise


def uncovered(f: Floats, others: Floats, ref: Floats) -> float:
    """The volume of the box from `f` to `ref`, less the part that the others dominate."""
    box = np.prod(np.maximum(ref - f, 0))
    overlaps = np.maximum(others, f)  # each other point's box, cut down to this one
    return float(box) - volume(overlaps, ref)


def layers(designs: Population, ref: Floats) -> Indices:
    """1 for the designs that add to the hypervolume; for the others, 1 more than their rank among them."""
    inside = designs.feasible & (ref > designs.F).all(axis=1)
    adds = np.zeros(len(designs), dtype=bool)
    adds[inside] = moocore.is_nondominated(designs.F[inside], keep_weakly=False)  # one of any twins
    others = designs[~adds]
    layer = np.ones(len(designs), dtype=np.intp)
    layer[~adds] = 1 + ranks(others.F, violation=others.violation)
    return layer


def own_layer(
    i: int, F: Floats, layer: Indices, ref: Floats, anchors: Anchors
) -> tuple[Floats, Floats]:
    """The other points in the layer of design `i`, and the reference point for that layer."""
    same_layer = np.flatnonzero(layer == layer[i])
    if layer[i] > 1:  # it may lie beyond `ref`, where it would have no volume to climb
        ref = F[same_layer].max(axis=0) + anchors.span
    return F[same_layer[same_layer != i]], ref


def try_near(x: Floats, i: int, anchors: Anchors, run: Run) -> Population:
    """Evaluate a candidate for design `i`: `x`, moved back within the constraints if it can be."""
    return Model.of(run).population(np.array([restore(x, anchors, run)]), ids=[i])


def has_stalled(volumes: list[float]) -> bool:
    return len(volumes) > PATIENCE and volumes[-1] - volumes[0] <= STALL * volumes[-1]
