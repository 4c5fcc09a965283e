"""The sentences and tables of relations and orders."""

from __future__ import annotations

import numpy as np

from moolab.algorithms.pareto.properties import ORDERS, PROPERTIES, counterexamples, properties
from moolab.core.inputs import Mask
from moolab.trace import Legend, Told, narrator
from moolab.trace.words import agree, listing


@narrator
def relation_table(legend: Legend, R: Mask) -> Told:
    cases = counterexamples(R)
    holds = properties(cases)
    kinds = [f"a {order}" for order in ORDERS if holds[order]]
    has = listing(name for name in cases if holds[name])
    sentence = f"The relation is {has}" if has != "none" else "The relation has none of these"
    sentence += f", so it is {listing(kinds)}." if kinds else ", so it is no kind of order."
    examples = [
        PROPERTIES[name][1].format(*map(legend.name, case)) if case else ""
        for name, case in cases.items()
    ]
    examples = [" and ".join(dict.fromkeys(example.split(" and "))) for example in examples]
    columns = [
        ("property", list(cases)),
        ("demands", [PROPERTIES[name][0] for name in cases]),
        ("holds", [holds[name] for name in cases]),
        ("counterexample", examples),
    ]
    return Told("Properties", sentence, columns)


@narrator
def minimal(legend: Legend, below: Mask) -> Told:
    free = np.flatnonzero(~below.any(axis=0))
    sentence = (
        f"Nothing lies below {legend.names(free)}, so {agree(len(free), 'it is', 'they are')} minimal."
        if len(free)
        else "No element is minimal."
    )
    columns = [
        ("element", legend.of(np.arange(len(below)))),
        ("below it", [legend.names(np.flatnonzero(column)) for column in below.T]),
        ("minimal", ~below.any(axis=0)),
    ]
    return Told("Minimal elements", sentence, columns)
