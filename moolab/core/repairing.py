"""Running a user's `repair`, and checking what it returns."""

from __future__ import annotations

from typing import Any

import numpy as np

from moolab.core.calling import Function
from moolab.core.inputs import Floats
from moolab.core.space import Space

#: A repaired value may miss its bound, or a whole number, by this share of its range.
ROUNDING = 1e-9


def repair_each(repair: Function, codes: Floats, space: Space) -> Floats:
    """The codes of the repaired designs. `repair` gets and returns the user's own values."""
    if not len(codes):
        return codes
    X = space.decode(codes)
    designs = [_one_design(repair(x), len(space)) for x in X.copy()]
    try:
        return _admitted(designs, space)
    except ValueError:
        for x, design in zip(X, designs, strict=True):
            try:
                _admitted([design], space)
            except ValueError as fault:
                raise ValueError(
                    f"repair must return a design that the bounds allow, but {fault}. "
                    f"It was given {x.tolist()!s:.200}"
                ) from None
        raise


def _one_design(returned: Any, n_var: int) -> Any:
    if returned is None:
        raise TypeError("repair returned None, but must return the design; is a return missing?")
    design = np.array(returned, dtype=None if isinstance(returned, np.ndarray) else object, ndmin=1)
    if design.shape != (n_var,):
        raise ValueError(f"repair must return {n_var} values, but returned {returned!r:.80}")
    return design


def _admitted(designs: list[Any], space: Space) -> Floats:
    codes = space.encode(designs, "its answer")
    nearest = space.repair(codes)
    slack = ROUNDING * np.where(np.isfinite(space.width), space.width, 0)
    codes = np.where(np.isclose(codes, nearest, rtol=0, atol=slack), nearest, codes)
    return space.require_inside(codes, "its answer")
