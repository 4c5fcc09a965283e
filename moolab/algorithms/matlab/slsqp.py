"""Goal attainment by SciPy's general solver, with the change in γ as one more variable."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np

from moolab.algorithms.matlab.minimax import Exit
from moolab.algorithms.matlab.scaled import Scaled
from moolab.algorithms.matlab.sqp import NEGLIGIBLE, Iterate
from moolab.core.inputs import Floats

MOST_ITERATIONS = 1000  #: in one round, including those that do not move x
WALL = 1e10  #: stands for a value that is not a number, so that the line search backs away


def slsqp(problem: Scaled, x: Floats, report: Callable[[Iterate], None]) -> int:
    """Report each iterate, and return MATLAB's exit flag. SLSQP keeps its merit and step to itself."""
    from scipy.optimize import minimize

    bounds, start = problem.bounds, problem.at(x)
    is_soft = np.append(np.ones(len(start.soft)), np.zeros(len(start.hard)))
    last = [x]
    accuracy = max(NEGLIGIBLE * problem.options.FunctionTolerance, problem.noise)

    def design(z: Floats) -> Floats:
        return problem.clip(np.nan_to_num(z[:-1]))

    def room(z: Floats) -> Floats:
        gamma = start.gamma + z[-1]
        return np.nan_to_num(gamma * is_soft - np.concatenate(problem.at(design(z))[:2]), nan=-WALL)

    def passed(z: Floats) -> None:
        if not np.array_equal(design(z), last[0]):
            last[0] = design(z)
            report(Iterate(last[0], np.nan, np.nan))

    def slopes_of_room(z: Floats) -> Floats:
        passed(z)  # SLSQP asks for slopes at each iterate; its callback also gets rejected trials
        return np.column_stack([-np.vstack(problem.gradients(design(z))[:2]), is_soft])

    constraints = [
        {"type": "ineq", "fun": room, "jac": slopes_of_room},
        {
            "type": "eq",
            "fun": lambda z: np.nan_to_num(problem.at(design(z)).equal, nan=WALL),
            "jac": lambda z: np.pad(problem.gradients(design(z)).equal, [(0, 0), (0, 1)]),
        },
    ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        outcome = minimize(
            lambda z: z[-1],
            np.append(x, 0),
            jac=lambda z: np.eye(len(z))[-1],
            bounds=[*bounds, (-np.inf, np.inf)],
            constraints=constraints[: 1 + bool(len(start.equal))],
            method="SLSQP",
            options={"ftol": accuracy, "maxiter": MOST_ITERATIONS},
        )
    passed(outcome.x)
    if not problem.is_feasible(problem.at(last[0])):
        return Exit.INFEASIBLE
    return Exit.SMALL_CHANGE if outcome.success else Exit.SMALL_DIRECTION
