"""From preferences back to the weights of a weighted sum."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from moolab.algorithms.decision import narration, polytope
from moolab.algorithms.decision.table import TIE, Points, Table, first_least, varying
from moolab.core.inputs import Flags, Floats, Mask
from moolab.trace import OFF, Trace
from moolab.trace.words import agree, count, listing, point


@dataclass(frozen=True, eq=False, repr=False)
class Weights:
    """What `implied_weights` and `learn_weights` find. If no weights fit, there is only a message.

    Attributes:
        message: The finding, with designs by name.
        weights: For the objectives in their own units, summing to 1: give these to `WeightedSum`.
        shares: The same preference for objectives divided by their ranges on the front. These do
            not depend on units. They lie in the middle of all the shares that fit.
        low, high: The least and the most that each share can be.
        best: The row that the weights select.
        contradictions: For each comparison that was set aside, its position in the list, followed
            by the positions of those that it contradicts.
    """

    message: str
    weights: Floats | None = None
    shares: Floats | None = None
    low: Floats | None = None
    high: Floats | None = None
    best: int | None = None
    contradictions: list[list[int]] = field(default_factory=list)

    def __repr__(self) -> str:
        return (
            f"<Weights {'none' if self.weights is None else point(self.weights)}. {self.message}>"
        )


def implied_weights(
    points: Points, design: int | str, *, maximize: Flags = False, trace: Trace = OFF
) -> Weights:
    """The weights under which a weighted sum would choose this design from among the rows.

    `design` is a row's position, or its label if that is text. For a design that is dominated, or
    lies in a hollow of the front, `.weights` is None and `.message` names the designs that beat it.
    The cost is 2 m + 3 linear programs, with a constraint for each nondominated row.

    >>> implied_weights([[0, 10], [2, 2], [10, 0]], 1)
    <Weights (0.5, 0.5). These weights select #1.>
    >>> implied_weights([[0, 10], [6, 6], [10, 0]], 1).message
    'No weighted sum selects #1: whatever the weights, one of #0 and #2 scores better.'
    """
    table = Table.of(points, maximize, trace)
    row = table.row(design, "design")
    name = table.legend.name(row)
    if row not in table.front:
        rival = table.front[(table.F[table.front] <= table.F[row]).all(axis=1)][0]
        reason = f"{table.legend.name(rival)} dominates it"
        return _refusal(table, f"No weighted sum with positive weights selects {name}: {reason}.")

    weighed = _or_all(table.contested)
    D = polytope.directions((table.U[table.front] - table.U[row])[:, weighed])
    rivals, D = table.front[D.any(axis=1)], D[D.any(axis=1)]
    margin, binding = polytope.margin(D)
    others = table.legend.names(rivals[binding])
    if margin < -TIE:
        reason = f"whatever the weights, one of {others} scores better"
        return _refusal(table, f"No weighted sum selects {name}: {reason}.")
    tie = f", but only in a tie with {others}" if margin <= TIE else ""
    shares = _shares(D, weighed)
    return _finding(table, f"These weights select {name}{tie}.", shares, row, [])


def learn_weights(
    points: Points,
    comparisons: Iterable[Sequence[int | str]],
    *,
    maximize: Flags = False,
    trace: Trace = OFF,
) -> Weights:
    """The weights of a weighted sum that agrees with answers of the form (better, worse).

    Designs go by position, or by label if that is text. Each answer rules out some weights, and the
    middle of what is left is taken: ordinal regression (Emmerich and Deutz, section 8.2). If no
    weights agree with all the answers, as few as possible are set aside, by an integer program.
    `.message` then names each, with the answers that it contradicts.

    >>> learn_weights([[0, 10], [2, 2], [10, 0]], [(0, 1)])
    <Weights (0.9, 0.1). These weights agree with 1 answer of 1, and select #0.>
    >>> learn_weights([[0, 10], [2, 2], [10, 0]], [(0, 1), (1, 2), (2, 0)]).contradictions
    [[2, 0]]
    """
    table = Table.of(points, maximize, trace)
    pairs = [_pair(table, answer, f"comparisons[{i}]") for i, answer in enumerate(comparisons)]
    better, worse = np.array(pairs, dtype=int).reshape(-1, 2).T
    weighed = _or_all(varying(table.F))
    D = polytope.directions((table.U[worse] - table.U[better])[:, weighed])
    kept = polytope.most_that_agree(D)
    clashes = [[i, *polytope.contradicting(D, i, kept)] for i in range(len(D)) if i not in kept]
    shares = _shares(D[kept], weighed)
    best = first_least(table.front, table.U[table.front] @ shares[0])

    name = table.legend.name
    answers = [f'"{name(a)} over {name(b)}"' for a, b in pairs]
    message = f"These weights agree with {count(len(kept), 'answer')} of {len(D)}, and select {name(best)}."
    for i, *others in clashes:
        if others:
            reason = f"it contradicts {listing(answers[j] for j in others)}"
            reason += agree(len(others), "", " taken together")
        else:
            reason = f"{name(better[i])} is better in no objective"
        message += f" {answers[i]} is set aside: {reason}."
    table.trace.record(
        narration.answer_table,
        better=better,
        worse=worse,
        kept=np.isin(np.arange(len(D)), kept),
        scores=table.U[[better, worse]] @ shares[0],
    )
    return _finding(table, message, shares, best, clashes)


def _pair(table: Table, answer: Sequence[int | str], name: str) -> tuple[int, int]:
    if isinstance(answer, str) or not hasattr(answer, "__len__") or len(answer) != 2:
        raise ValueError(f"{name} must be a pair (better, worse), not {answer!r}")
    better, worse = (table.row(design, f"a design in {name}") for design in answer)
    if better == worse:
        raise ValueError(f"{name} compares {table.legend.name(better)} with itself")
    return better, worse


def _or_all(weighed: Mask) -> Mask:
    """Constant objectives get no weight, unless there are no others."""
    return weighed if weighed.any() else ~weighed


def _shares(D: Floats, weighed: Mask) -> Floats:
    """Three rows: the middle, least and most share of each objective."""
    shares = np.zeros((3, len(weighed)))
    shares[:, weighed] = polytope.extent(D)
    return shares


def _refusal(table: Table, message: str) -> Weights:
    table.trace.note("Weights", message)
    return Weights(message)


def _finding(
    table: Table, message: str, shares: Floats, best: int, contradictions: list[list[int]]
) -> Weights:
    middle, low, high = shares
    weights = middle / table.span / (middle / table.span).sum()
    table.trace.record(
        narration.weight_shares, message=message, shares=shares, span=table.span, w=weights
    )
    return Weights(message, weights, middle, low, high, best, contradictions)
