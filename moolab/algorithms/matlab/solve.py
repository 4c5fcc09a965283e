"""Running either algorithm under MATLAB's limits and callbacks, and assembling MATLAB's outputs."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.derivatives import Active, balance
from moolab.algorithms.matlab import narration
from moolab.algorithms.matlab.minimax import Exit, Minimax, OutOfEvaluations
from moolab.algorithms.matlab.options import Struct
from moolab.algorithms.matlab.slsqp import slsqp
from moolab.algorithms.matlab.sqp import Iterate, sqp
from moolab.core.inputs import Floats, Mask
from moolab.trace import Trace

MESSAGES = {
    Exit.OPTIMAL: "Converged: first-order optimality is within OptimalityTolerance.",
    Exit.SMALL_DIRECTION: "Converged: the search direction is smaller than StepTolerance allows.",
    Exit.SMALL_CHANGE: "Converged: the predicted change is smaller than FunctionTolerance allows.",
    Exit.LIMIT: "Stopped before converging: MaxIterations or MaxFunctionEvaluations was reached.",
    Exit.STOPPED: "Stopped by the output function.",
    Exit.INFEASIBLE: "No feasible point was found.",
}
#: The violation has stalled if the last RECENT iterates leave this share of the best before them.
STALLED, RECENT = 0.99, 4
#: How near a goal or constraint, and how near a bound, must be to have a multiplier.
NEAR_CONSTRAINT, NEAR_BOUND = 1e-5, 1e-8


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
            raise _Stop(Exit.STOPPED)
        if len(self.iterates) > self.problem.options.MaxIterations:
            raise _Stop(Exit.LIMIT)

    def tell(self, state: str) -> bool:
        """Call the output functions, and say whether one asks to stop."""
        problem, last = self.problem, self.iterates[-1]
        if (functions := problem.options.OutputFcn) is None:
            return False
        here = problem.at(last.x)
        values = Struct(
            iteration=len(self.iterates) - 1,
            funccount=problem.count,
            fval=problem.raw(last.x)[0].copy(),
            attainfactor=here.gamma,
            constrviolation=here.violation,
            stepsize=last.step,
        )
        calls = [functions] if callable(functions) else functions
        answers = [call(problem.shaped(last.x), values, state) for call in calls]  # all are called
        return any(answers)


def solve(problem: Minimax, x: Floats, trace: Trace) -> tuple[Floats, int, Struct, Struct]:
    """x, exitflag, output and lambda."""
    log = _Log(problem)
    flag = _iterate(problem, x, log)
    log.tell("done")

    last = log.iterates[-1]
    previous = log.iterates[-2] if len(log.iterates) > 1 else last
    if flag == Exit.LIMIT and _is_stuck_outside(problem, log.iterates):
        flag = Exit.INFEASIBLE
    multipliers, optimality = _multipliers(problem, last.x)
    output = Struct(
        iterations=len(log.iterates) - 1,
        funcCount=problem.count,
        constrviolation=problem.at(last.x).violation,
        firstorderopt=optimality,
        lssteplength=last.step,
        stepsize=float(np.linalg.norm(last.x - previous.x)),
        algorithm=problem.options.Algorithm,
        message=MESSAGES[flag],
    )
    narration.record_iterations(trace, problem, log.iterates, log.counts, MESSAGES[flag])
    _display(problem, log, flag)
    return last.x, flag, output, multipliers


def _iterate(problem: Minimax, x: Floats, log: _Log) -> int:
    """Run the chosen algorithm until it or something else stops it, and return the exit flag."""
    try:
        log.add(Iterate(x, np.nan, np.nan))
        if problem.options.Algorithm == "slsqp":
            return slsqp(problem, x, log.add)
        iterates = sqp(problem, x)
        while True:
            log.add(next(iterates))
    except (StopIteration, _Stop) as end:
        return end.args[0]
    except OutOfEvaluations:
        return Exit.LIMIT


def _display(problem: Minimax, log: _Log, flag: int) -> None:
    level = problem.options.Display
    if level.startswith("iter"):
        shown = Trace()
        narration.record_iterations(shown, problem, log.iterates, log.counts, MESSAGES[flag])
        print(shown.to_text())
    elif level.startswith("final") or (level.startswith("notify") and flag <= 0):
        print(MESSAGES[flag])


def _is_stuck_outside(problem: Minimax, iterates: list[Iterate]) -> bool:
    """Whether the constraints are violated, and the violation has all but stopped falling."""
    last, earlier = problem.at(iterates[-1].x), iterates[:-RECENT]
    if problem.is_feasible(last) or len(earlier) < 2:
        return False
    return last.violation > STALLED * min(problem.at(iterate.x).violation for iterate in earlier)


def _multipliers(problem: Minimax, x: Floats) -> tuple[Struct, float]:
    """The Lagrange multipliers at `x` and the size of the Lagrangian's gradient; NaN if unaffordable."""
    here, linear = problem.at(x), problem.linear
    hard, equal, lower, upper = (np.zeros(len(v)) for v in (here.hard, here.equal, x, x))
    try:
        slopes = problem.gradients(x)
    except OutOfEvaluations:
        optimality = np.nan
    else:
        worst = _is_binding(here.soft - here.gamma, slopes.soft)
        at_lower, at_upper = np.abs(problem.room(x)).T <= NEAR_BOUND
        active = Active(_is_binding(here.hard, slopes.hard), at_lower, at_upper)
        walls = active.gradients(slopes.hard)
        _, mu, equal, remainder = balance(slopes.soft[worst], walls, slopes.equal)
        hard, lower, upper = active.spread(mu)
        optimality = float(np.abs(remainder).max())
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


def _is_binding(values: Floats, gradients: Floats) -> Mask:
    return values >= -NEAR_CONSTRAINT * np.maximum(np.linalg.norm(gradients, axis=1), 1)
