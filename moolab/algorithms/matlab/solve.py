"""Running either algorithm under MATLAB's limits and callbacks, and assembling MATLAB's outputs."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.algorithms.derivatives import balance, bound_gradients
from moolab.algorithms.matlab.minimax import Minimax, OutOfEvaluations
from moolab.algorithms.matlab.options import Struct
from moolab.algorithms.matlab.slsqp import slsqp
from moolab.algorithms.matlab.sqp import Iterate, sqp
from moolab.core.inputs import Floats
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import count, number

MESSAGES = {
    1: "Converged: first-order optimality is within OptimalityTolerance.",
    4: "Converged: the search direction is smaller than StepTolerance allows.",
    5: "Converged: the predicted change is smaller than FunctionTolerance allows.",
    0: "Stopped before converging: MaxIterations or MaxFunctionEvaluations was reached.",
    -1: "Stopped by the output function.",
    -2: "No feasible point was found.",
}


class _Stop(Exception):
    """Carries an exit flag out of an algorithm."""


class _Log:
    """The iterates so far. Adding one applies the limit on iterations and the output functions."""

    def __init__(self, problem: Minimax) -> None:
        self.problem = problem
        self.iterates: list[Iterate] = []
        self.counts: list[int] = []

    def add(self, iterate: Iterate) -> None:
        self.iterates.append(iterate)
        self.counts.append(self.problem.count)
        first = len(self.iterates) == 1
        if (first and self.tell("init")) or self.tell("iter"):
            raise _Stop(-1)
        if len(self.iterates) > self.problem.options.MaxIterations:
            raise _Stop(0)

    def tell(self, state: str) -> bool:
        """Call the output functions, and say whether one asks to stop."""
        problem, last = self.problem, self.iterates[-1]
        if (functions := problem.options.OutputFcn) is None:
            return False
        here = problem.at(last.x)
        values = Struct(
            iteration=len(self.iterates) - 1, funccount=problem.count, fval=problem.raw(last.x)[0].copy(),
            attainfactor=here.gamma, constrviolation=here.violation, stepsize=last.step,
        )  # fmt: skip
        calls = [functions] if callable(functions) else functions
        return any([call(problem.shaped(last.x), values, state) for call in calls])  # noqa: C419 (all are called)


def solve(problem: Minimax, x: Floats, trace: Trace) -> tuple[Floats, int, Struct, Struct]:
    """x, exitflag, output and lambda."""
    options, log = problem.options, _Log(problem)
    try:
        log.add(Iterate(x, np.nan, np.nan))
        if options.Algorithm == "slsqp":
            flag = slsqp(problem, x, log.add)
        else:
            iterates = sqp(problem, x)
            while True:
                log.add(next(iterates))
    except (StopIteration, _Stop) as end:
        flag = end.args[0]
    except OutOfEvaluations:
        flag = 0
    log.tell("done")

    x, values = log.iterates[-1].x, [problem.at(iterate.x) for iterate in log.iterates]
    if flag == 0 and values[-1].violation > options.ConstraintTolerance and _stalled(values):
        flag = -2
    multipliers, optimality = _multipliers(problem, x)
    output = Struct(
        iterations=len(values) - 1, funcCount=problem.count, constrviolation=values[-1].violation,
        firstorderopt=optimality, lssteplength=log.iterates[-1].step,
        stepsize=float(np.linalg.norm(x - log.iterates[-2:][0].x)),
        algorithm=options.Algorithm, message=MESSAGES[flag],
    )  # fmt: skip
    shown = Trace() if options.Display.startswith("iter") else OFF
    for record in (trace, shown):
        record.record(
            sqp_iterations,
            X=[i.x for i in log.iterates], evaluations=log.counts, gamma=[v.gamma for v in values],
            violation=[v.violation for v in values], merit=[i.merit for i in log.iterates],
            step=[i.step for i in log.iterates], message=MESSAGES[flag],
        )  # fmt: skip
    if shown.on:
        print(shown.to_text())
    elif options.Display.startswith("final") or (
        options.Display.startswith("notify") and flag <= 0
    ):
        print(MESSAGES[flag])
    return x, flag, output, multipliers


def _stalled(values: list[Any]) -> bool:
    """Whether the violation has all but stopped falling."""
    return len(values) > 5 and values[-1].violation > 0.99 * min(v.violation for v in values[:-4])


def _multipliers(problem: Minimax, x: Floats) -> tuple[Struct, float]:
    """The Lagrange multipliers at `x` and the size of the Lagrangian's gradient; NaN if unaffordable."""
    here, linear = problem.at(x), problem.linear
    hard, equal, lower, upper = (np.zeros(len(v)) for v in (here.hard, here.equal, x, x))
    try:
        slopes = problem.gradients(x)
    except OutOfEvaluations:
        optimality = np.nan
    else:
        near = 1e-5 * np.maximum(np.linalg.norm(np.vstack(slopes[:2]), axis=1), 1)
        binding = np.append(here.soft - here.gamma, here.hard) >= -near
        soft, active = np.split(binding, [len(here.soft)])
        at_lower, at_upper = (np.abs(x - side) <= 1e-8 for side in linear.bounds.T)
        walls = np.vstack([slopes.hard[active], bound_gradients(at_lower, at_upper)])
        _, mu, equal, residual = balance(slopes.soft[soft], walls, slopes.equal)
        hard[active], lower[at_lower], upper[at_upper] = np.split(
            mu, np.cumsum([active.sum(), at_lower.sum()])
        )
        optimality = float(np.abs(residual).max())
    _, ineqlin, ineqnonlin = np.split(hard, np.cumsum([problem.hard.sum(), len(linear.b)]))
    eqlin, eqnonlin = np.split(equal, [len(linear.beq)])
    found = Struct(
        lower=lower,
        upper=upper,
        ineqlin=ineqlin,
        eqlin=eqlin,
        ineqnonlin=ineqnonlin,
        eqnonlin=eqnonlin,
    )
    return found, optimality


@narrator
def sqp_iterations(
    legend: Legend,
    X: Floats,
    evaluations: Any,
    gamma: Floats,
    violation: Floats,
    merit: Floats,
    step: Floats,
    message: str,
) -> Told:
    sentence = (
        f"In {count(len(X) - 1, 'iteration')}, γ goes from {number(gamma[0])} to "
        f"{number(round(gamma[-1], 9))}. {message}"
    )
    columns = [
        ("iteration", np.arange(len(X))),
        ("evaluations", evaluations),
        *legend.variable_columns(X.round(9), most=4),
        ("γ", gamma.round(9)),
        ("violation", violation.round(9)),
        ("merit", merit.round(9)),
        ("step length", step),
    ]
    return Told("Iterations", sentence, columns)
