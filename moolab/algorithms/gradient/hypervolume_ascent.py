"""Moving a whole set of designs up the gradient of its hypervolume."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import moocore
import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.gradient.optimality import multipliers
from moolab.algorithms.indicators.volume import volume
from moolab.algorithms.pareto.sorting import ranks
from moolab.algorithms.scalarization.anchors import Anchors, find_anchors
from moolab.algorithms.scalarization.solver import FEASIBLE
from moolab.algorithms.scalarization.sweep import own_point
from moolab.algorithms.simplex import even_weights
from moolab.core.inputs import Floats, Indices, settle_count, settle_numbers
from moolab.core.population import Population, State
from moolab.core.sampling import first_designs, frozen_start
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, number, point

#: Step lengths, as shares of the variables' ranges.
FIRST_STEP, LONGEST_STEP, LAST_STEP = 0.05, 0.3, 1e-7
#: It stops when this many generations have added less than this share to the hypervolume.
PATIENCE, STALL = 20, 1e-5


@dataclass(frozen=True)
class HypervolumeAscent:
    """Hypervolume gradient ascent (Emmerich and Deutz, section 8.5).

    Each design in turn steps along the gradient of the hypervolume with respect to its own
    variables, and keeps the step only if the hypervolume grows. A dominated design has no such
    gradient, so it climbs the hypervolume of its own rank instead. Steps slide along active
    constraints. Like every gradient method, it finds a local optimum.

    Args:
        pop_size: How many designs.
        reference: The reference point. By default a tenth of each range beyond the worst anchor.
        initial: "random", "lhs" or your own designs. By default, evenly between the anchors.

    >>> from moolab import get_problem, minimize
    >>> result = minimize(get_problem("sch"), HypervolumeAscent(1, reference=[4, 4], initial=[[0.2]]))
    >>> result.X.round(2).tolist()
    [[1.0]]
    """

    pop_size: int = 20
    _: KW_ONLY
    reference: Any = None
    initial: Any = None

    default_seed: ClassVar[int] = 0

    def __post_init__(self) -> None:
        settle_count(self, "pop_size", 1)
        settle_numbers(self, "reference")
        if self.initial is not None:
            object.__setattr__(self, "initial", frozen_start(self.initial))

    def start(self, run: Run) -> State:
        anchors, found = find_anchors(run, None, None)
        if anchors is None:
            return State(found, front=found[:0])
        if self.initial is None:
            X = run.space.repair(even_weights(self.pop_size, len(anchors.F)) @ anchors.X)
        else:
            X = first_designs(self.initial, self.pop_size, run.space, run.rng)
        ref = anchors.F.max(axis=0) + 0.1 * anchors.span
        ref = ref if self.reference is None else own_point(self.reference, "reference", run)
        designs = Model.of(run).population(
            np.array([restore(x, anchors, run) for x in X]), range(len(X))
        )
        return State(
            designs,
            anchors=anchors.stored(),
            ref=ref,
            steps=np.full(len(X), FIRST_STEP),
            volumes=[],
        )

    def step(self, state: State, run: Run) -> State:
        anchors, model = Anchors.of(state), Model.of(run)
        designs, steps = state.population[:], state.steps.copy()
        layer = layers(designs, state.ref)
        slopes, moved = np.zeros_like(designs.F), np.zeros(len(designs), dtype=bool)
        for i, x in enumerate(state.population.X):
            peers = designs.F[(layer == layer[i]) & (np.arange(len(layer)) != i)]
            if designs.feasible[i]:
                ref = (
                    state.ref
                    if layer[i] == 1
                    else designs.F[layer == layer[i]].max(axis=0) + anchors.span
                )
                slopes[i] = hypervolume_slopes(designs.F[i], peers, ref)
                x = x + uphill(x, slopes[i] @ model.jacobians(x).F, steps[i], anchors, model)
                trial = model.population(restore(x, anchors, run)[None], [i])
                moved[i] = trial.feasible[0] and gain(trial.F[0], designs.F[i], peers, ref) > 0
            else:  # it could not be restored, so try from halfway to an anchor
                x = (x + anchors.X[i % len(anchors.X)]) / 2
                trial, moved[i] = model.population(restore(x, anchors, run)[None], [i]), True
            if moved[i]:
                designs.put(i, trial)
        run.trace.record(
            ascent, F=designs.F, layer=layer, slopes=slopes, steps=steps, moved=moved, ref=state.ref,
            before=state.population.F[state.population.feasible], feasible=designs.feasible,
        )  # fmt: skip
        steps = np.clip(steps * np.where(moved, 1.5, 0.5), LAST_STEP, LONGEST_STEP)
        volumes = [*state.volumes[-PATIENCE:], volume(designs.F[designs.feasible], state.ref)]
        stalled = len(volumes) > PATIENCE and volumes[-1] - volumes[0] <= STALL * volumes[-1]
        if stalled and not moved[layer > 1].any():
            run.stop(
                f"The hypervolume stopped growing after {count(run.generation, 'generation')}."
            )
        return state.but(population=designs, steps=steps, volumes=volumes)


def layers(designs: Population, ref: Floats) -> Indices:
    """1 for the designs that add to the hypervolume; for the others, 1 more than their rank among them."""
    useful = designs.feasible & (ref > designs.F).all(axis=1)
    useful[useful] = moocore.is_nondominated(designs.F[useful], keep_weakly=False)
    layer = np.ones(len(designs), dtype=np.intp)
    layer[~useful] += ranks(designs.F[~useful], violation=designs.violation[~useful])
    return layer


def hypervolume_slopes(f: Floats, others: Floats, ref: Floats) -> Floats:
    """The hypervolume's derivative by each objective of `f`: minus the area of that face of its box
    which the others leave bare."""
    slopes = np.zeros(len(f))
    for k in range(len(f)):
        rest = np.arange(len(f)) != k
        covering = np.maximum(others[others[:, k] < f[k]], f)[:, rest]
        slopes[k] = volume(covering, ref[rest]) - np.prod(np.maximum(ref - f, 0)[rest])
    return slopes


def gain(new: Floats, old: Floats, others: Floats, ref: Floats) -> float:
    """How much the hypervolume grows if `new` replaces `old`."""

    def own(f: Floats) -> float:
        return float(np.prod(np.maximum(ref - f, 0))) - volume(np.maximum(others, f), ref)

    return own(new) - own(old) - 1e-14 * np.prod(np.abs(ref - old))


def uphill(x: Floats, gradient: Floats, length: float, anchors: Anchors, model: Model) -> Floats:
    """A step of `length` along `gradient`, less the part that would cross an active constraint."""
    unit = anchors.scales.x
    blocked = multipliers(model, x, 1e-7 * unit, -gradient[None], unit=unit)
    return -length * unit * blocked.remainder / (blocked.residual or 1)


def restore(x: Floats, anchors: Anchors, run: Run) -> Floats:
    """A feasible design near `x` if a few Gauss-Newton steps on the violated constraints find one."""
    model, scales, x = Model.of(run), anchors.scales, run.space.repair(x)
    for _ in range(10 if run.problem.constrained else 0):
        _, g, h = model.at(x)
        misses = np.append(g[g > 0] + 1e-10 * scales.g[g > 0], h)
        if not np.isfinite(misses).all() or (
            (g <= 0).all() and (abs(h) <= FEASIBLE * scales.h).all()
        ):
            break
        _, Jg, Jh = model.jacobians(x)
        J, free = np.vstack([Jg[g > 0], Jh]), scales.x.copy()
        for _ in range(2):  # the second time without the variables that are held at a bound
            y = run.space.repair(x - free * np.linalg.lstsq(J * free, misses, rcond=None)[0])
            free[y == x] = 0
        x = y
    return x


@narrator
def ascent(
    legend: Legend,
    F: Floats,
    before: Floats,
    feasible: Any,
    ref: Floats,
    layer: Indices,
    slopes: Floats,
    steps: Floats,
    moved: Any,
) -> Told:
    sentence = (
        f"{moved.sum():,} of {count(len(F), 'step')} gain and are kept. The hypervolume up to "
        f"{point(legend.own(ref))} goes from {number(volume(before, ref))} "
        f"to {number(volume(F[feasible], ref))}."
    )
    columns = [
        *legend.design_columns(F),
        ("layer", layer),
        ("slope by each objective", [point(row) for row in legend.own(slopes)]),
        ("step length", steps),
        ("kept", moved),
    ]
    return Told("Ascent", sentence, columns)
