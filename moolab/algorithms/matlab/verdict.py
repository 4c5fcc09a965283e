"""Whether a design is optimal, and what to tell the user. No algorithm's own word is taken for it."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.matlab.minimax import Exit
from moolab.algorithms.matlab.scaled import DEVIATIONS, Scaled
from moolab.algorithms.matlab.sqp import Iterate, Merit, propose, second_order_correction
from moolab.core.inputs import Floats

#: A slope s leaves about s² to gain. These factors on the tolerances give the slope that passes.
BY_OPTIMALITY, BY_FUNCTION, AT_KINK = 100, 0.1, 3
BOLD = (0.03, 0.002)  #: curvatures so low that they lead far along a gentle slope
RUNAWAY = 1e12  #: times its first reach: a variable that has gone so far will not stop

MESSAGES = {
    Exit.OPTIMAL: "Converged: first-order optimality is within OptimalityTolerance.",
    Exit.SMALL_DIRECTION: "Converged: the search direction is smaller than StepTolerance allows.",
    Exit.SMALL_CHANGE: "Converged: the predicted change is smaller than FunctionTolerance allows.",
    Exit.STOPPED: "Stopped by the output function.",
    Exit.INFEASIBLE: (
        "No feasible point was found. The constraints and hard goals may contradict each other; "
        "if they do not, try another x0."
    ),
    Exit.STALLED: (
        "Stopped before converging: no step helps, but the design is not shown to be optimal."
    ),
}


def is_optimal(problem: Scaled) -> bool:
    """Whether the design where the units were measured is feasible, with no way downhill."""
    z = problem.start
    here = problem.at(z)
    if not problem.is_feasible(here):
        return False
    exact = not (problem.noisy or problem.problem.has_own_steps)
    slopes = problem.gradients(problem.beside(z) if exact else z)
    downhill = propose(np.eye(len(z)), here, slopes, problem.room(z))
    return is_negligible(problem, downhill.d, here.gamma - downhill.gamma)


def further_down(problem: Scaled) -> Iterate | None:
    """A clearly better design at the end of a long, gentle slope, where short steps show nothing."""
    z = problem.start
    here, slopes = problem.at(z), problem.gradients(z)
    clear = max(problem.options.FunctionTolerance, 2 * DEVIATIONS * problem.noise)
    for curvature in BOLD:
        H = curvature * np.eye(len(z))
        proposal = propose(H, here, slopes, problem.room(z))
        merit = Merit(problem, penalty=0.0).adjusted(proposal.multipliers)
        if merit.predicted_decrease(z, proposal) > clear:
            trial = second_order_correction(problem, z, problem.clip(z + proposal.d), H, slopes)
            if merit(trial) < merit(z) - clear:
                return Iterate(trial, merit(trial), 1.0)
    return None


def is_negligible(problem: Scaled, slope: Floats, gain: float, at_kink: bool = False) -> bool:
    """Whether the Lagrangian's slope and the predicted gain are within the tolerances, or the noise."""
    options = problem.options
    flat = max(
        BY_OPTIMALITY * options.OptimalityTolerance, BY_FUNCTION * options.FunctionTolerance**0.5
    )
    flat = max(flat * (AT_KINK if at_kink else 1), problem.blur)
    small = max(options.FunctionTolerance, problem.blur**2)
    return bool(np.abs(slope).max() <= flat and gain <= small)


def message(flag: int, limit: str, measured: list[Scaled]) -> str:
    """What happened. If the run fell short, also the likely cause and the setting that helps."""
    outcome = MESSAGES.get(flag, f"Stopped before converging: {limit} was reached.")
    if flag not in (Exit.LIMIT, Exit.STALLED):
        return outcome
    return f"{outcome} {_advice(flag, limit, measured)}"


def _advice(flag: int, limit: str, measured: list[Scaled]) -> str:
    go_on = f"Raise {limit}, or start again from this x."
    if not measured:
        return go_on
    first, last = measured[0], measured[-1]
    options = last.options
    if (np.abs(last.origin - first.origin) > RUNAWAY * first.reach).any():
        return "x seems to run off to infinity: set lb and ub, or look for a missing constraint."
    if options.SpecifyObjectiveGradient or options.SpecifyConstraintGradient:
        if flag == Exit.STALLED or last.measured:
            return (
                "The gradients that you give may be wrong: try without SpecifyObjectiveGradient "
                "and SpecifyConstraintGradient."
            )
    elif last.problem.has_own_steps and flag == Exit.STALLED:
        return (
            "The difference step may not suit the functions: change or leave out "
            "FiniteDifferenceStepSize, DiffMinChange and DiffMaxChange."
        )
    if last.noisy:
        cause = f"The values are noisy, by about {last.noise:.0e} of their range"
        return f"{cause}: return more digits, or set FiniteDifferenceStepSize." + (
            f" {go_on}" if flag == Exit.LIMIT else ""
        )
    if flag == Exit.LIMIT:
        return go_on
    return (
        "A function may jump here, or not be defined nearby. Keep x away with lb and ub, or step "
        "over small jumps with a larger FiniteDifferenceStepSize."
    )
