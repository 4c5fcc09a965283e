"""Following the efficient set from one of its points to the next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.derivatives import Model, differences
from moolab.algorithms.gradient.optimality import Multipliers, multipliers
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.scalarization.anchors import Anchors, find_anchors, members
from moolab.algorithms.scalarization.narration import tidy
from moolab.algorithms.scalarization.solver import ACTIVE, Solution, Subproblem
from moolab.core.inputs import Floats, check_number, settle_numbers
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, point


@dataclass(frozen=True)
class Continuation:
    """Predictor-corrector continuation with an archive (Emmerich and Deutz, section 5).

    Each step takes one point of the archive. In every direction along the front that is not yet
    covered, it predicts a neighbour along the efficient set's tangent, corrects that until the KKT
    residual vanishes, and archives it. It finds only the piece of the front that it starts on.

    Args:
        spacing: The distance between neighbours, with each objective's range as 1. By default 0.05
            for two objectives and 0.12 for more.
        x0: The design to start from, which is first corrected onto the efficient set. By default,
            the middle of the anchors.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("sch"), Continuation(spacing=0.3)).F[::3].round(1).tolist()
    [[0.0, 4.0], [1.0, 1.0], [4.0, 0.0]]
    """

    spacing: float | None = None
    x0: Any = None

    default_limits: ClassVar[dict[str, int]] = {"generations": 5000}
    default_seed: ClassVar[int] = 0
    stages: ClassVar[tuple[str, str]] = ("Start", "Step")

    def __post_init__(self) -> None:
        if self.spacing is not None:
            check_number(self.spacing, "spacing", 1e-4, 1)
        settle_numbers(self, "x0")

    def start(self, run: Run) -> State:
        anchors, found = find_anchors(run, self.x0, None)
        if anchors is None:
            return State(found, front=found[:0])
        if self.x0 is None:
            first = correct(anchors.X.mean(axis=0), anchors.F.mean(axis=0), anchors, run)
        else:
            f = Model.of(run).at(anchors.centre).F
            first = correct(
                anchors.centre, np.where(np.isfinite(f), f, anchors.F.mean(axis=0)), anchors, run
            )
        archive = members([first], Model.of(run), [0]) if first.status == "solved" else found[:1]
        return State(archive, anchors=anchors.stored(), expanded=0)

    def step(self, state: State, run: Run) -> State:
        anchors, archive, model = Anchors.of(state), state.population, Model.of(run)
        x, f = archive.X[state.expanded], archive.F[state.expanded]
        h = self.spacing or (0.05 if len(f) == 2 else 0.12)
        reach = ACTIVE * anchors.scales.x
        here = multipliers(model, x, reach, model.jacobians(x).F / anchors.span[:, None])
        tangents, tries = tangent_space(x, here, anchors, model), []
        for direction in directions(here.objectives):
            target = f + h * direction * anchors.span
            if _distance(archive.F, target, anchors) < 0.85 * h:
                continue
            predicted = predict(x, h * direction, tangents, here.gradients, anchors, run)
            corrected = correct(predicted, target, anchors, run)
            outcome = _judge(corrected, archive, f, h, anchors)
            if outcome == "archived":
                archive += members([corrected], model, [len(archive)])
            tries.append((predicted, corrected.x, outcome))
        _record(tries, state.expanded, x, anchors, run)
        if state.expanded + 1 == len(archive):
            archive = _with_ends(archive, anchors, h, model)
            run.stop(
                f"Every direction from the {count(len(archive), 'archived point')} is covered or closed."
            )
        return state.but(population=archive, expanded=state.expanded + 1)


def directions(normal: Floats) -> Floats:
    """Unit vectors along the front, at right angles to its normal λ: two, a hexagon, or more."""
    basis = np.linalg.svd(normal[None])[2][1:]
    if len(basis) != 2:
        return np.vstack([basis, -basis])
    angles = np.arange(6) * np.pi / 3
    return np.column_stack([np.cos(angles), np.sin(angles)]) @ basis


def tangent_space(x: Floats, here: Multipliers, anchors: Anchors, model: Model) -> Floats:
    """Columns that span the efficient set's tangent space at `x`, by the implicit function theorem.

    Differentiating the KKT conditions gives W dx + Jᵀ dλ + Aᵀ dμ = 0, A dx = 0 and Σ dλ = 0, where
    W is the Hessian of the Lagrangian and A holds the active constraints' gradients.
    """
    free = (here.lower == 0) & (here.upper == 0) & (anchors.scales.x > 0)
    n, m, unit = int(free.sum()), len(here.objectives), anchors.scales.x[free]

    def lagrangian_gradients(Y: Floats) -> Floats:
        X = np.tile(x, (len(Y), 1))
        X[:, free] = Y
        weights = np.concatenate(
            [here.objectives / anchors.span, here.inequalities, here.equalities]
        )
        return np.array([weights @ np.vstack(model.jacobians(y)) for y in X])[:, free]

    W = differences(
        lagrangian_gradients,
        x[free],
        model.space.bounds[free],
        1e-4 * np.minimum(unit, 1 + abs(x[free])),
    )
    W = (W + W.T) / 2 * np.outer(unit, unit)
    _, Jg, Jh = model.jacobians(x)
    A = np.vstack([Jg[here.inequalities > 0], Jh])[:, free] * unit
    A /= np.maximum(np.linalg.norm(A, axis=1, keepdims=True), 1e-300)
    system = np.block([
        [W, (here.gradients[:, free] * unit).T, A.T],
        [A, np.zeros((len(A), m + len(A)))],
        [np.zeros(n), np.ones(m), np.zeros(len(A))],
    ])  # fmt: skip
    tangents = np.zeros((len(x), m - 1))
    tangents[free] = unit[:, None] * np.linalg.svd(system)[2][1 - m :, :n].T
    return tangents


def predict(
    x: Floats, move: Floats, tangents: Floats, J: Floats, anchors: Anchors, run: Run
) -> Floats:
    """The point of the tangent space whose objectives differ from those at `x` by about `move`."""
    dx = tangents @ np.linalg.lstsq(J @ tangents, move, rcond=1e-6)[0]
    longest = (np.abs(dx) / np.maximum(anchors.scales.x, 1e-300)).max()
    return run.space.repair(x + dx * min(1, 0.25 / max(longest, 1e-300)))


def correct(x: Floats, target: Floats, anchors: Anchors, run: Run) -> Solution:
    """From `x`, the efficient design on the diagonal through `target`.

    SLSQP is a Newton-like method on the KKT conditions, so it drives their residual to zero. Unlike
    plain Newton steps, it also notices when a constraint becomes active or stops being so.
    """

    def excess(f: Floats) -> Floats:
        return (f - target) / anchors.span

    subproblem = Subproblem(
        objective=lambda f, t: (
            t + 1e-4 * excess(f).sum()
        ),  # so that it is not just weakly efficient
        inequalities=lambda f, t: excess(f) - t,
        t=lambda f: excess(f).max(),
    )
    return anchors.solver(subproblem, run).solve(x)


def _distance(F: Floats, f: Floats, anchors: Anchors) -> float:
    return float(np.linalg.norm((F - f) / anchors.span, axis=1).min())


def _judge(found: Solution, archive: Population, parent: Floats, h: float, anchors: Anchors) -> str:
    if found.status != "solved":
        return found.status
    if _distance(archive.F, found.f, anchors) < 0.5 * h:
        return "already covered"
    if _distance(parent[None], found.f, anchors) > 2.5 * h:
        return "too far"
    return "archived" if nondominated(np.vstack([archive.F, found.f]))[-1] else "dominated"


def _with_ends(archive: Population, anchors: Anchors, h: float, model: Model) -> Population:
    """The archive with the anchors that it has come within a step of, but not quite reached."""
    for x, f in zip(anchors.X, anchors.F, strict=True):
        if 1e-3 < _distance(archive.F, f, anchors) < 1.5 * h:
            archive += model.population(x[None], [len(archive)])
    return archive


def _record(tries: list[Any], origin: int, x: Floats, anchors: Anchors, run: Run) -> None:
    """Measuring the residuals takes evaluations, so it is done whether or not the trace is on."""
    model, reach = Model.of(run), 100 * ACTIVE * anchors.scales.x
    points = np.reshape([pair for *pair, _ in tries], (-1, 2, len(x)))
    residuals = [[multipliers(model, y, reach).residual for y in pair] for pair in points]
    run.trace.record(
        predictor_corrector,
        origin=origin, x=x, points=points, residuals=np.reshape(residuals, (-1, 2)),
        F=np.reshape([[model.at(y).F for y in pair] for pair in points], (-1, 2, len(anchors.F))),
        outcomes=np.array([outcome for *_, outcome in tries], dtype=str),
    )  # fmt: skip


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
