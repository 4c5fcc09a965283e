"""The sentences and tables of sets compared: with each other, with goals and with their past."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.indicators.narration.of_distances import points_column
from moolab.core.inputs import Floats, Mask
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import count, listing, number, point


@narrator
def covering(legend: Legend, A: Floats, B: Floats, covered: Mask, returned: Mask) -> Told:
    verdict = {
        (True, True): "The sets are equally good.",
        (True, False): "The first set is better.",
        (False, True): "The second set is better.",
        (False, False): "Neither set is better.",
    }[bool(covered.all()), bool(returned.all())]
    sentence = (
        f"The first set weakly dominates {covered.sum()} of {len(B)} in the second, "
        f"and the second {returned.sum()} of {len(A)} in the first. {verdict}"
    )
    columns = [
        ("point", points_column(legend, A) + points_column(legend, B)),
        ("set", ["first"] * len(A) + ["second"] * len(B)),
        ("weakly dominated by the other set", np.append(returned, covered)),
    ]
    return Told("Better than", sentence, columns)


@narrator
def epsilon_shifts(legend: Legend, A: Floats, B: Floats, multiplicative: bool) -> Told:
    # A maximized objective is negative here, and its ratio is wanted upside down.
    needs = [((A / b) ** np.sign(b) if multiplicative else A - b).max(axis=1) for b in B]
    least, kind = np.min(needs, axis=1), "factor" if multiplicative else "shift"
    targets = points_column(legend, B)
    sentence = (
        f"Each target is covered by the design that needs the smallest {kind}. "
        f"The hardest is {targets[least.argmax()]}, so epsilon is {number(least.max())}."
    )
    columns = [("target", targets), ("design", legend.of(np.argmin(needs, axis=1))), (kind, least)]
    return Told("Epsilon", sentence, columns)


@narrator
def r2_choices(legend: Legend, W: Floats, choice: Floats, value: Floats) -> Told:
    sentence = (
        f"Each weight vector picks its best design. The mean value is {number(value.mean())}."
    )
    columns = [
        ("weights", [point(w) for w in W]),
        ("best design", legend.of(choice)),
        ("Chebyshev value", value),
    ]
    return Told("R2", sentence, columns)


@narrator
def goals_attained(legend: Legend, goals: Floats, reached: Mask) -> Told:
    sentence = (
        "A run attains a goal if one of its points is no worse in every objective. "
        f"The share is of {count(len(reached), 'run')}, numbered from 0."
    )
    columns = [
        ("goal", points_column(legend, goals)),
        ("attained by runs", [listing(np.flatnonzero(column)) for column in reached.T]),
        ("share", reached.mean(axis=0)),
    ]
    return Told("Attainment", sentence, columns)


@narrator
def archive_progress(legend: Legend, ranges: Floats, **metrics: float) -> Told:
    values = {name: number(value) for name, value in metrics.items()}
    values["ranges"] = ", ".join(map(point, ranges))
    sentence = (
        f"The archive has {count(int(metrics['size']), 'point')}: {values['common']} from before "
        f"and {values['new']} new. It dominates {values['dominated']} of the earlier points."
    )
    names = ["size", "spread", "uniformity", "ranges", "hypervolume"]
    names += ["common", "new", "dominated", "consolidation", "improvement"]
    columns = [("metric", names), ("value", [values[name] for name in names])]
    return Told("Archive metrics", sentence, columns)
