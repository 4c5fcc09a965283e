"""What the gradient methods record, and the sentences and tables made of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.gradient.multipliers import Multipliers, multipliers
from moolab.algorithms.indicators.volume import volume
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.narration import tidy
from moolab.algorithms.scalarization.solver import ACTIVE
from moolab.core.inputs import Floats, Indices, Mask
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import count, number, point


def record_balance(trace: Trace, model: Model, x: Floats, found: Multipliers) -> None:
    """The objectives, and those constraints and bounds that have a multiplier."""
    problem, (_, Jg, Jh), axes = model.run.problem, model.jacobians(x), np.eye(len(x))
    signed = zip(problem.objectives, problem.signs, strict=True)
    names = [f"-{name}" if sign < 0 else name for name, sign in signed]
    names += [f"{letter}{i + 1}" for letter, J in (("g", Jg), ("h", Jh)) for i in range(len(J))]
    names += [
        f"{side} bound of {name}" for side in ("lower", "upper") for name in model.space.names
    ]
    weights = np.concatenate(
        [found.objectives, found.inequalities, found.equalities, found.lower, found.upper]
    )
    shown = (weights != 0) | (np.arange(len(weights)) < problem.n_obj)
    trace.record(
        gradient_balance,
        names=np.array(names)[shown],
        weights=weights[shown],
        violation=found.violation,
        gradients=np.vstack([found.gradients, Jg, Jh, -axes, axes])[shown],
        satisfied=found.satisfied,
    )


@narrator
def gradient_balance(
    legend: Legend,
    names: Any,
    weights: Floats,
    gradients: Floats,
    violation: float,
    satisfied: bool,
) -> Told:
    def clean(values: Floats) -> Floats:
        return np.where(np.abs(values) < 1e-7 * np.abs(gradients).max(), 0.0, values)

    remainder = clean(weights @ gradients)
    if satisfied:
        sentence = "The weighted gradients cancel, so the conditions hold."
    elif violation > 0:
        sentence = (
            f"The design violates its constraints by {number(violation)}, so the conditions fail."
        )
    else:
        sentence = (
            f"At best the weighted gradients leave {point(remainder)}, of length "
            f"{number(np.linalg.norm(remainder))}. A step against that improves every objective."
        )
    columns = [
        ("function", names),
        ("gradient", [point(row) for row in clean(gradients)]),
        ("multiplier", weights.round(9)),
        ("weighted", [point(row) for row in clean(weights[:, None] * gradients)]),
    ]
    return Told("Balancing the gradients", sentence, columns)


class Attempts:
    """The predictions and corrections that continuation makes from one archived point."""

    def __init__(self, origin: int, x: Floats) -> None:
        self.origin, self.x = origin, x
        self.designs: list[Floats] = []  # predicted and corrected, in turn
        self.outcomes: list[str] = []

    def record(self, predicted: Floats, corrected: Floats, fault: str | None) -> None:
        self.designs += [predicted, corrected]
        self.outcomes.append(fault or "archived")

    def record_all(self, anchors: Anchors, run: Run) -> None:
        """Measuring the residuals takes evaluations, so it is done whether or not the trace is on."""
        model, reach = anchors.model(run), 100 * ACTIVE * anchors.scales.x
        residuals = [multipliers(model, y, reach).residual for y in self.designs]
        run.trace.record(
            predictor_corrector,
            origin=self.origin,
            x=self.x,
            points=np.reshape(self.designs, (-1, 2, len(self.x))),
            residuals=np.reshape(residuals, (-1, 2)),
            F=np.reshape([model.at(y).F for y in self.designs], (-1, 2, len(anchors.F))),
            outcomes=np.array(self.outcomes, dtype=str),
        )


@narrator
def predictor_corrector(
    legend: Legend,
    origin: int,
    x: Floats,
    points: Floats,
    F: Floats,
    residuals: Floats,
    outcomes: Any,
) -> Told:
    if not len(outcomes):
        return Told("Predict and correct", f"Every direction from #{origin} is already covered.")
    sentence = (
        f"From #{origin} at x = {point(x.round(6))}, {count(len(outcomes), 'direction')} to try, "
        f"and {count((outcomes == 'archived').sum(), 'new point')} for the archive."
    )
    columns = [
        ("direction", np.arange(len(outcomes)) + 1),
        ("predicted x", [point(y.round(6), 3) for y in points[:, 0]]),
        ("its residual", residuals[:, 0].round(4)),
        ("corrected x", [point(y.round(6), 3) for y in points[:, 1]]),
        ("residual then", residuals[:, 1].round(4)),
        *legend.objective_columns(tidy(F.reshape(-1, F.shape[2]))[1::2]),
        ("outcome", outcomes),
    ]
    return Told("Predict and correct", sentence, columns)


def record_ascent(
    run: Run, before: State, designs: Population, layer: Indices, slopes: Floats, moved: Mask
) -> None:
    run.trace.record(
        ascent,
        F=designs.F,
        layer=layer,
        slopes=slopes,
        steps=before.steps,
        moved=moved,
        ref=before.ref,
        before=before.population.F[before.population.feasible],
        feasible=designs.feasible,
    )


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
