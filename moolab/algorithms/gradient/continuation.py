"""Following the efficient set from one of its points to the next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from moolab.algorithms.derivatives import Model
from moolab.algorithms.gradient import narration
from moolab.algorithms.gradient.tangents import directions, multipliers_at, tangent_space
from moolab.algorithms.noise import check_noise
from moolab.algorithms.pareto.dominance import nondominated
from moolab.algorithms.scalarization.anchors import (
    Anchors,
    find_anchors,
    keeping_the_best_so_far,
    members,
)
from moolab.algorithms.scalarization.solver import Solution
from moolab.algorithms.scalarization.subproblem import Subproblem
from moolab.core.inputs import Floats, check_number, settle_numbers
from moolab.core.population import Population, State
from moolab.run.context import Run
from moolab.trace.words import count

# Distances between points of the front take each objective's range as 1.
SPACING_ON_A_CURVE, SPACING_ON_A_SURFACE, FINEST_SPACING = 0.05, 0.12, 1e-4
SAME_POINT = 1e-3

# These distances are in spacings.
COVERED = 0.85  #: a target this near to an archived point is not tried
TOO_NEAR = 0.5  #: a new point this near to an archived one adds nothing
TOO_FAR = 2.5  #: a new point this far from where its step began has leapt over a gap
LAST_STEP = 1.5  #: an anchor this near to the archive is the end of the same piece

LONGEST_PREDICTION = 0.25  #: as a share of each variable's range
FLAT = 1e-6  #: a tangent along which the objectives change this much less than along others
AUGMENTATION = 1e-4  #: so that a corrected point is not just weakly efficient
TINY = 1e-300  #: in place of a divisor of 0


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
        noise: The relative error of the functions' values, as in `Sweep`.

    >>> from moolab import get_problem, minimize
    >>> minimize(get_problem("sch"), Continuation(spacing=0.3)).F[::3].round(1).tolist()
    [[0.0, 4.0], [1.0, 1.0], [4.0, 0.0]]
    """

    spacing: float | None = None
    x0: Any = None
    noise: float | None = None

    default_limits: ClassVar[dict[str, int]] = {"generations": 5000}
    default_seed: ClassVar[int] = 0
    stages: ClassVar[tuple[str, str]] = ("Start", "Step")

    def __post_init__(self) -> None:
        if self.spacing is not None:
            check_number(self.spacing, "spacing", FINEST_SPACING, 1)
        check_noise(self.noise)
        settle_numbers(self, "x0")

    @keeping_the_best_so_far
    def start(self, run: Run) -> State:
        """Find a single efficient design."""
        anchors, found = find_anchors(run, self.x0, restarts=None, noise=self.noise)
        if anchors is None:  # nothing feasible was found
            return State(found, front=found[:0])
        x, target = self.first_guess(anchors, run)
        first = correct(x, target, anchors, run)
        archive = members([first], Model.of(run), [0]) if first.status == "solved" else found[:1]
        return State(archive, anchors=anchors.stored(), expanded=0)

    def step(self, state: State, run: Run) -> State:
        """Expand the archive around the first of its points that has not had its turn."""
        anchors, archive = Anchors.of(state), state.population
        model = anchors.model(run)
        x, f = archive.X[state.expanded], archive.F[state.expanded]
        spacing = self.spacing or default_spacing(len(f))
        attempts = narration.Attempts(state.expanded, x)

        # 1. Find the tangent space of the efficient set.
        kkt = multipliers_at(x, anchors, model)
        lam, J = kkt.objectives, kkt.gradients
        tangents = tangent_space(x, kkt, anchors, model)
        for direction in directions(normal=lam):  # λ is normal to the front
            # 2. Predict a neighbour, unless the archive covers that direction already.
            move = spacing * direction
            target = f + move * anchors.span
            if distance(archive.F, target, anchors) < COVERED * spacing:
                continue
            predicted = predict(x, move, tangents, J, anchors, run)
            # 3. Correct it, back onto the efficient set.
            corrected = correct(predicted, target, anchors, run)
            # 4. Archive it. A failed direction need not be saved, as each point has one turn.
            fault = fault_of(corrected, f, archive, spacing, anchors)
            if fault is None:
                archive += members([corrected], model, ids=[len(archive)])
            attempts.record(predicted, corrected.x, fault)
        attempts.record_all(anchors, run)

        if state.expanded + 1 == len(archive):  # every point has had its turn
            archive = finish(archive, spacing, anchors, run)
        return state.but(population=archive, expanded=state.expanded + 1)

    def first_guess(self, anchors: Anchors, run: Run) -> tuple[Floats, Floats]:
        """A design to correct onto the efficient set, and the objectives to aim at."""
        middle = anchors.F.mean(axis=0)
        if self.x0 is None:
            return anchors.X.mean(axis=0), middle
        x0 = anchors.centre
        f = Model.of(run).at(x0).F
        return x0, np.where(np.isfinite(f), f, middle)


def predict(
    x: Floats, move: Floats, tangents: Floats, J: Floats, anchors: Anchors, run: Run
) -> Floats:
    """The point of the tangent space whose objectives differ from those at `x` by about `move`.

    A step dx changes the objectives by J dx, so this solves J dx = move for a dx along the tangents.
    """
    amounts, *_ = np.linalg.lstsq(J @ tangents, move, rcond=FLAT)
    dx = tangents @ amounts
    length = np.max(np.abs(dx) / np.maximum(anchors.scales.x, TINY))
    if length > LONGEST_PREDICTION:
        dx *= LONGEST_PREDICTION / length
    return run.space.repair(x + dx)


def correct(x: Floats, target: Floats, anchors: Anchors, run: Run) -> Solution:
    """From `x`, the efficient design on the diagonal through `target`: a Chebyshev subproblem.

    The text minimizes the KKT residual here. SLSQP is a Newton-like method on the KKT conditions, so
    it drives that residual to zero. Unlike plain Newton steps, it also notices when a constraint
    becomes active or stops being so.
    """

    def excess(f: Floats) -> Floats:
        return (f - target) / anchors.span

    subproblem = Subproblem(
        objective=lambda f, t: t + AUGMENTATION * excess(f).sum(),
        inequalities=lambda f, t: excess(f) - t,
        t=lambda f: excess(f).max(),  # the least t that a design allows
    )
    return anchors.solver(subproblem, run).solve(x)


def fault_of(
    new: Solution, origin: Floats, archive: Population, spacing: float, anchors: Anchors
) -> str | None:
    """Why a point that was reached from `origin` stays out of the archive; None if it goes in."""
    if new.status != "solved":
        return new.status
    if distance(archive.F, new.f, anchors) < TOO_NEAR * spacing:
        return "already covered"
    if distance(origin, new.f, anchors) > TOO_FAR * spacing:
        return "too far"
    if not nondominated(np.vstack([archive.F, new.f]))[-1]:
        return "dominated"
    return None


def finish(archive: Population, spacing: float, anchors: Anchors, run: Run) -> Population:
    """Add the anchors that the archive has come near but not quite reached, and stop."""
    for x, f in zip(anchors.X, anchors.F, strict=True):
        if SAME_POINT < distance(archive.F, f, anchors) < LAST_STEP * spacing:
            archive += Model.of(run).population(np.array([x]), ids=[len(archive)])
    points = count(len(archive), "archived point")
    run.stop(f"Every direction from the {points} is covered or closed.")
    return archive


def distance(F: Floats, f: Floats, anchors: Anchors) -> float:
    """From `f` to the nearest of one or more points `F`, with each objective's range as 1."""
    return float(np.linalg.norm((F - f) / anchors.span, axis=-1).min())


def default_spacing(n_obj: int) -> float:
    return SPACING_ON_A_CURVE if n_obj == 2 else SPACING_ON_A_SURFACE
