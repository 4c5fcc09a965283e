"""Relations on finite sets, and the orders among them (Emmerich and Deutz, section 3).

A relation is given as a function of two elements, or as the pairs that it holds for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from moolab.algorithms.pareto import narration
from moolab.algorithms.pareto.properties import counterexamples, properties
from moolab.core.inputs import Mask
from moolab.trace import OFF, Trace

Relation: TypeAlias = Callable[[Any, Any], Any] | Iterable[tuple[Any, Any]]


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
    _named(trace, elements).record(narration.relation_table, R=R)
    return properties(counterexamples(R))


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
    _named(trace, elements).record(narration.minimal, below=below)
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


def _named(trace: Trace, elements: list[Any]) -> Trace:
    labels = trace.legend.labels
    if labels is not None and len(labels) != len(elements):
        raise ValueError(
            f"labels has {len(labels)} entries, but there are {len(elements)} elements"
        )
    return trace.labelled([str(x) for x in elements]) if labels is None else trace
