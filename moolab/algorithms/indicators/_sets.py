"""The checks that stand between users' sets and moocore."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import moocore
import numpy as np
from numpy.typing import ArrayLike

from moolab.algorithms.pareto.fronts import lexicographic_order
from moolab.core.inputs import Flags, Floats, Indices, as_table, as_vector, minimized, signs
from moolab.trace import Trace

Sets: TypeAlias = Iterable[ArrayLike] | Mapping[Any, ArrayLike]


def alike(tables: Mapping[str, ArrayLike], maximize: Flags) -> list[Floats]:
    """Named tables, checked to be finite and equally wide, and minimized. Any may have no rows."""
    checked = {name: as_table(table, name) for name, table in tables.items()}
    first = next((name for name, F in checked.items() if F.shape[1]), None)
    m = checked[first].shape[1] if first else 0
    for name, F in checked.items():
        if F.shape[1] not in (0, m):
            raise ValueError(f"{name} has {F.shape[1]} objectives, but {first} has {m}")
        for row, column in np.argwhere(np.isinf(F))[:1]:
            raise ValueError(
                f"{name} is infinite in row {row}, column {column} (counting from 0); "
                "leave failed designs out"
            )
    return [minimized(F.reshape(len(F), m), maximize) for F in checked.values()]


def named(sets: Sets, name: str = "sets") -> dict[str, ArrayLike]:
    """A list or a dict of tables, each under the name by which an error should call it."""
    if not isinstance(sets, Iterable) or isinstance(sets, str) or getattr(sets, "ndim", 3) == 2:
        raise TypeError(f"{name} must be a list of tables, one per run; write a single one as [F]")
    items = sets.items() if isinstance(sets, Mapping) else enumerate(sets)
    tables = {f"{name}[{key!r}]": table for key, table in items}
    if not tables:
        raise ValueError(f"{name} is empty: give one table per run")
    return tables


def against(
    F: ArrayLike,
    front: ArrayLike,
    maximize: Flags,
    trace: Trace,
    names: tuple[str, str] = ("F", "front"),
) -> tuple[Floats, Floats, Trace]:
    """A set and the one it is measured against, both minimized, and the trace for the first."""
    measured, target = alike(dict(zip(names, (F, front), strict=True)), maximize)
    if not len(target):
        raise ValueError(f"{names[1]} has no rows, so there is nothing to measure against")
    return measured, target, trace.objectives(F, maximize)[1]


def distinct_front(F: Floats) -> Floats:
    """The nondominated rows of a finite, minimized table, each once, in lexicographic order."""
    if len(F) > 1:
        F = F[moocore.is_nondominated(F, keep_weakly=False)]
    return F[lexicographic_order(F)]


def boxed(
    F: ArrayLike, ref: ArrayLike, maximize: Flags, trace: Trace
) -> tuple[Floats, Floats, Indices, Trace]:
    """`F` and `ref` checked and minimized, and the rows that are better than `ref` in all objectives."""
    F, trace = trace.objectives(F, maximize)
    ref = as_vector(ref, "ref", F.shape[1] or None)
    if not len(ref):
        raise ValueError("ref is empty: give one value per objective")
    if np.isinf(ref).any():
        raise ValueError(f"ref must be finite, not {ref.tolist()}")
    F, ref = F.reshape(-1, len(ref)), ref * signs(maximize, len(ref))
    inside = np.flatnonzero((ref > F).all(axis=1))
    for row in inside[np.isinf(F[inside]).any(axis=1)][:1]:
        raise ValueError(f"F is infinitely good in row {row}, so it has no finite hypervolume")
    return F, ref, inside, trace


def volume(F: Floats, ref: Floats) -> float:
    """`hypervolume` of minimized, finite arrays, unchecked."""
    if not len(F):
        return 0.0
    return float(moocore.hypervolume(F, ref=ref) if len(ref) > 1 else max(ref[0] - F.min(), 0))
