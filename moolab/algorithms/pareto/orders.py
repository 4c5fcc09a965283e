"""Relations on finite sets, and the orders among them (Emmerich and Deutz, section 3).

A relation is given as a function of two elements, or as the pairs that it holds for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from moolab.core.inputs import Mask
from moolab.trace import OFF, Legend, Told, Trace, narrator
from moolab.trace.words import agree, listing

Relation: TypeAlias = Callable[[Any, Any], Any] | Iterable[tuple[Any, Any]]

#: What each property demands, and how to read a counterexample x, y, z.
_PROPERTIES = {
    "reflexive": ("x R x for every x", "not {0} R {0}"),
    "irreflexive": ("x R x for no x", "{0} R {0}"),
    "symmetric": ("x R y gives y R x", "{0} R {1}, but not {1} R {0}"),
    "asymmetric": ("x R y rules out y R x", "{0} R {1} and {1} R {0}"),
    "antisymmetric": ("x R y and y R x give x = y", "{0} R {1} and {1} R {0}"),
    "transitive": ("x R y and y R z give x R z", "{0} R {1} and {1} R {2}, but not {0} R {2}"),
}
_ORDERS = {
    "pre-order": ("reflexive", "transitive"),
    "partial order": ("reflexive", "transitive", "antisymmetric"),
    "strict partial order": ("irreflexive", "transitive"),
}


def relation_properties(
    elements: Iterable[Any], relation: Relation, *, trace: Trace = OFF
) -> dict[str, bool]:
    """Which of the six basic properties a relation has, and which kinds of order it is.

    The trace gives a counterexample to each property that fails. It costs O(n³).

    >>> found = relation_properties([1, 2, 3, 6], lambda a, b: b % a == 0)
    >>> [name for name, holds in found.items() if holds]
    ['reflexive', 'antisymmetric', 'transitive', 'pre-order', 'partial order']
    """
    elements = list(elements)
    R = relation_matrix(elements, relation)
    _named(trace, elements).record(relation_table, R=R)
    return _properties(_counterexamples(R))


def minimal_elements(
    elements: Iterable[Any], relation: Relation, *, trace: Trace = OFF
) -> list[Any]:
    """The elements with nothing below them: x is below y if x R y holds and y R x does not.

    For partial and strict partial orders this is the usual definition. In a pre-order, elements
    that tie do not count against each other.

    >>> minimal_elements([2, 3, 4, 6], lambda a, b: b % a == 0)
    [2, 3]
    """
    elements = list(elements)
    R = relation_matrix(elements, relation)
    below = R & ~R.T
    _named(trace, elements).record(minimal, below=below)
    return [elements[j] for j in np.flatnonzero(~below.any(axis=0))]


def relation_matrix(elements: list[Any], relation: Relation) -> Mask:
    """Entry (i, j) says whether element i is related to element j."""
    n = len(elements)
    if callable(relation):
        holds = [[bool(relation(x, y)) for y in elements] for x in elements]
        return np.array(holds, dtype=bool).reshape(n, n)
    R = np.zeros((n, n), dtype=bool)
    for pair in relation:
        if not hasattr(pair, "__len__") or len(pair) != 2 or any(x not in elements for x in pair):
            raise ValueError(f"relation has {pair!r}, which is not a pair of the elements given")
        R[elements.index(pair[0]), elements.index(pair[1])] = True
    return R


def _counterexamples(R: Mask) -> dict[str, list[int]]:
    """Per property, the elements of the first case that breaks it; none if it holds."""
    same = np.eye(len(R), dtype=bool)
    breaches = {
        "reflexive": same & ~R,
        "irreflexive": same & R,
        "symmetric": R & ~R.T,
        "asymmetric": R & R.T,
        "antisymmetric": R & R.T & ~same,
        "transitive": (R @ R) & ~R,
    }
    if breaches["antisymmetric"].any():  # two different elements make the clearer example
        breaches["asymmetric"] = breaches["antisymmetric"]
    found = {name: np.argwhere(cases)[:1].ravel().tolist() for name, cases in breaches.items()}
    if found["transitive"]:
        x, z = found["transitive"]
        found["transitive"] = [x, int(np.argmax(R[x] & R[:, z])), z]
    return found


def _properties(counterexamples: dict[str, list[int]]) -> dict[str, bool]:
    holds = {name: not case for name, case in counterexamples.items()}
    return holds | {order: all(holds[p] for p in needs) for order, needs in _ORDERS.items()}


def _named(trace: Trace, elements: list[Any]) -> Trace:
    labels = trace.legend.labels
    if labels is not None and len(labels) != len(elements):
        raise ValueError(
            f"labels has {len(labels)} entries, but there are {len(elements)} elements"
        )
    return trace.labelled([str(x) for x in elements]) if labels is None else trace


@narrator
def relation_table(legend: Legend, R: Mask) -> Told:
    cases = _counterexamples(R)
    holds = _properties(cases)
    kinds = [f"a {order}" for order in _ORDERS if holds[order]]
    has = listing(name for name in cases if holds[name])
    sentence = f"The relation is {has}" if has != "none" else "The relation has none of these"
    sentence += f", so it is {listing(kinds)}." if kinds else ", so it is no kind of order."
    examples = [
        _PROPERTIES[name][1].format(*map(legend.name, case)) if case else ""
        for name, case in cases.items()
    ]
    examples = [" and ".join(dict.fromkeys(example.split(" and "))) for example in examples]
    columns = [
        ("property", list(cases)),
        ("demands", [_PROPERTIES[name][0] for name in cases]),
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
