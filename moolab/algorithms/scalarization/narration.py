"""What sweeps record, and the sentences and tables made of it."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from moolab.algorithms.scalarization.solver import Solution, Solver
from moolab.core.inputs import Floats, Indices, Mask
from moolab.core.population import State
from moolab.run.context import Run
from moolab.trace import Legend, Told, Trace, narrator
from moolab.trace.words import count, listing, number, point

NOTHING_FEASIBLE = (
    "No start led to a design that meets the constraints. If there is one, give it as x0=."
)


def record_anchors(
    run: Run, solvers: list[Solver], best: list[Solution], multimodal: bool, convex: bool
) -> None:
    if not run.trace.on:
        return
    run.trace.record(
        anchors,
        X=[anchor.x for anchor in best],
        status=[anchor.status for anchor in best],
        active=[solver.active(anchor) for solver, anchor in zip(solvers, best, strict=True)],
        multimodal=multimodal,
        convex=convex,
        evaluations=run.evaluations,
    )
    run.trace.record(payoff_table, F=[anchor.f for anchor in best])


def record_solution(
    run: Run, symbols: Any, parameter: Floats, solver: Solver, solution: Solution, starts: int
) -> None:
    if not run.trace.on:
        return
    run.trace.record(
        subproblem,
        symbols=symbols,
        parameter=parameter,
        span=solver.scales.f,
        x=solution.x,
        f=solution.f,
        t=solution.t if solver.subproblem.t else None,
        active=solver.active(solution),
        status=solution.status,
        message=solution.message,
        starts=starts,
        evaluations=solver.evaluations,
    )


def record_sweep(run: Run, symbol: str, state: State) -> None:
    F, status = state.population.F, state.status
    run.trace.record(sweep, symbol=symbol, parameters=state.parameters, F=F, status=status)


class Rivals:
    """For each row that the smart filter looks at, the kept row over which it gains least."""

    def __init__(self, n: int) -> None:
        self.rival, self.gain = np.full(n, -1), np.full(n, np.inf)

    def record(self, i: int, kept: list[int], gains: Floats) -> None:
        if kept:
            self.rival[i], self.gain[i] = kept[gains.argmin()], gains.min()

    def record_all(self, trace: Trace, F: Floats, kept: Mask, tolerance: float) -> None:
        trace.record(
            smart_filter, F=F, kept=kept, rival=self.rival, gain=self.gain, tolerance=tolerance
        )


def cut_short(by_time: bool) -> str:
    limit, setting = ("time limit", "seconds") if by_time else ("budget", "evaluations")
    return (
        f"The {limit} ran out at the start, which finds the anchors; population has the best so "
        f"far. Allow more {setting}=."
    )


def tidy(values: Any, sizes: Any = None) -> Floats:
    """Values with the solver's noise around zero removed, so that 3e-17 reads as 0.

    Noise is judged against `sizes`, by default each column's largest value.
    """
    values = np.asarray(values, dtype=float)
    if sizes is None:
        sizes = np.where(np.isfinite(values), np.abs(values), 0).max(axis=0, initial=0)
    return np.where(np.abs(values) < 1e-6 * np.asarray(sizes), 0.0, values)


def _tidy_designs(legend: Legend, X: Floats) -> Floats:
    width = 1.0 if legend.space is None else legend.space.width
    return tidy(X, np.minimum(width, 1))


def stated(symbol: str, values: Floats) -> str:
    """A subproblem's parameter in words, such as "w = (0.2, 0.8)"."""
    names = symbol.split(", ")
    parts = zip(
        names, np.split(np.where(np.abs(values) < 1e-14, 0, values), len(names)), strict=True
    )
    return ", ".join(f"{name} = {point(v) if len(v) > 1 else number(v[0])}" for name, v in parts)


@narrator
def anchors(
    legend: Legend,
    X: Floats,
    status: Any,
    active: Any,
    multimodal: bool,
    evaluations: int,
    convex: bool = False,
) -> Told:
    sentence = (
        "Each objective is optimized alone, with the others breaking ties, in "
        f"{count(evaluations, 'evaluation')}. "
    )
    if convex:
        sentence += "The functions look convex, so one start is enough."
    elif multimodal:
        sentence += "Different starts ended in different places, so every subproblem gets restarts."
    else:
        sentence += "All starts agreed."
    columns = [
        ("best in", [legend.objective(k) for k in range(len(X))]),
        *legend.variable_columns(_tidy_designs(legend, X)),
        ("active constraints", active),
        ("status", status),
    ]
    return Told("Anchors", sentence, columns)


@narrator
def payoff_table(legend: Legend, F: Floats) -> Told:
    F = tidy(F)
    sentence = (
        f"The diagonal is the utopia point, {point(legend.own(F.min(axis=0)))}. "
        f"The worst values over the anchors are {point(legend.own(F.max(axis=0)))}."
    )
    best_in = [legend.objective(k) for k in range(len(F))]
    return Told("Payoff table", sentence, [("best in", best_in), *legend.objective_columns(F)])


@narrator
def subproblem(
    legend: Legend,
    symbols: Any,
    parameter: Floats,
    x: Floats,
    f: Floats,
    span: Floats,
    t: float | None,
    active: str,
    status: str,
    message: str,
    starts: int,
    evaluations: int,
) -> Told:
    f, given = tidy(f, span), stated(symbols[0], parameter)
    outcome = {
        "solved": "the solution is an anchor," if not starts else "the solution is",
        "infeasible": "no start met the constraints; the nearest miss is",
        "unconverged": "the solver did not converge; it stopped at",
    }[status]
    sentence = f"With {given}, {outcome} f = {point(legend.own(f))}."
    sentence += f" Active: {active}." if active else ""
    columns = [
        ("parameter", [given]),
        *legend.variable_columns(_tidy_designs(legend, x[None])),
        *legend.objective_columns(f[None]),
        *([] if t is None else [(str(symbols[1]), [round(t, 9) if abs(t) < 1e-9 else t])]),
        ("active constraints", [active]),
        ("starts", [starts]),
        ("evaluations", [evaluations]),
        ("status", [status]),
        ("solver", [message]),
    ]
    return Told("Solution", sentence, columns)


@narrator
def sweep(legend: Legend, symbol: str, parameters: Floats, F: Floats, status: Any) -> Told:
    tally = Counter(status.tolist())
    others = listing(f"{n} {word}" for word, n in tally.items() if word != "solved")
    sentence = (
        f"The front has {count(tally['solved'], 'point')} from {count(len(F), 'subproblem')}."
    )
    sentence += "" if others == "none" else f" Left out: {others}."
    columns = [
        ("subproblem", np.arange(len(F)) + 1),
        ("parameter", [stated(symbol, row) for row in parameters]),
        *legend.objective_columns(tidy(F)),
        ("status", status),
    ]
    return Told("Sweep", sentence, columns)


@narrator
def smart_filter(
    legend: Legend, F: Floats, kept: Mask, rival: Indices, gain: Floats, tolerance: float
) -> Told:
    sentence = (
        f"{kept.sum():,} of {count(len(F), 'point')} beat each more balanced point that is kept by "
        f"at least {number(100 * tolerance)} % of the range in some objective."
    )
    columns = [
        *legend.design_columns(tidy(F)),
        ("nearest rival", [legend.name(i) if i >= 0 else "" for i in rival]),
        ("gain over it", np.where(rival >= 0, gain, np.nan)),
        ("kept", kept),
    ]
    return Told("Smart filter", sentence, columns)
