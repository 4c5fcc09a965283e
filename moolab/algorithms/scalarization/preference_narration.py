"""What `Lexicographic`, `Compromise` and `GoalProgramming` add to a sweep's trace."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.scalarization.anchors import Anchors
from moolab.algorithms.scalarization.narration import tidy
from moolab.algorithms.scalarization.solver import Solution
from moolab.core.inputs import Floats
from moolab.run.context import Run
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import listing, number, point


def record_turn(
    run: Run, order: list[int], limits: list[float], best: Solution, span: Floats
) -> None:
    if run.trace.on:
        every = np.full(len(order), np.nan)
        every[order[: len(limits)]] = limits
        f, every = tidy([best.f, every], span)
        run.trace.record(lexicographic_turn, order=order, f=f, limits=every, status=best.status)


def record_distance(
    run: Run, f: Floats, anchors: Anchors, shortfalls: Floats, p: float, distance: float
) -> None:
    f, ideal = tidy([f, anchors.utopia], anchors.span)
    shortfalls = tidy(shortfalls, distance)
    run.trace.record(distance_to_ideal, f=f, ideal=ideal, terms=shortfalls, p=p, distance=distance)


def record_deviations(run: Run, f: Floats, goal: Floats, w: Floats, span: Floats) -> None:
    f, goal, miss = tidy([f, goal, f - goal], span)
    run.trace.record(goal_deviations, f=f, goal=goal, w=w, miss=miss)


@narrator
def lexicographic_turn(
    legend: Legend, order: list[int], f: Floats, limits: Floats, status: str
) -> Told:
    turn = int(np.isfinite(limits).sum())
    k, f, limits = order[turn - 1], legend.own(f), legend.own(limits)
    within = "" if turn == 1 else " within the limits so far"
    sentence = f"The best {legend.objective(k)}{within} is {number(f[k])}"
    sentence += ". " if status == "solved" else f", but this turn ended {status}. "
    sentence += (
        "It has no allowance, so it must stay there."
        if limits[k] == f[k]
        else f"Its allowance lets it worsen to {number(limits[k])}."
    )
    columns = [
        ("objective", [legend.objective(i) for i in order]),
        ("value", f[order]),
        ("limit", limits[order]),
    ]
    return Told(f"Turn {turn}", sentence, columns)


@narrator
def distance_to_ideal(
    legend: Legend, f: Floats, ideal: Floats, terms: Floats, p: float, distance: float
) -> Told:
    sentence = (
        f"With p = {number(p)}, the weighted shortfalls {point(terms)} put this design "
        f"{number(distance)} from the ideal point."
    )
    columns = [
        ("objective", [legend.objective(k) for k in range(len(f))]),
        ("value", legend.own(f)),
        ("ideal", legend.own(ideal)),
        ("weighted shortfall", terms),
    ]
    return Told("Distance", sentence, columns)


@narrator
def goal_deviations(legend: Legend, f: Floats, goal: Floats, w: Floats, miss: Floats) -> Told:
    deviation = miss.clip(0)
    missed = [f"{legend.objective(k)} by {number(d)}" for k, d in enumerate(deviation) if d]
    sentence = (
        f"Missed: {listing(missed)}. The weighted deviations add up to {number(w @ deviation)}."
        if missed
        else "Every goal is met, so there is no deviation."
    )
    columns = [
        ("objective", [legend.objective(k) for k in range(len(f))]),
        ("value", legend.own(f)),
        ("goal", legend.own(goal)),
        ("deviation", deviation),
        ("weight", w),
        ("weighted deviation", w * deviation),
    ]
    return Told("Deviations", sentence, columns)
