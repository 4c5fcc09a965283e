"""The properties that a relation can have, and the orders that they add up to."""

from __future__ import annotations

import numpy as np

from moolab.core.inputs import Mask

#: What each property demands, and how to read a counterexample x, y, z.
PROPERTIES = {
    "reflexive": ("x R x for every x", "not {0} R {0}"),
    "irreflexive": ("x R x for no x", "{0} R {0}"),
    "symmetric": ("x R y gives y R x", "{0} R {1}, but not {1} R {0}"),
    "asymmetric": ("x R y rules out y R x", "{0} R {1} and {1} R {0}"),
    "antisymmetric": ("x R y and y R x give x = y", "{0} R {1} and {1} R {0}"),
    "transitive": ("x R y and y R z give x R z", "{0} R {1} and {1} R {2}, but not {0} R {2}"),
}


ORDERS = {
    "pre-order": ("reflexive", "transitive"),
    "partial order": ("reflexive", "transitive", "antisymmetric"),
    "strict partial order": ("irreflexive", "transitive"),
}


def counterexamples(R: Mask) -> dict[str, list[int]]:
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


def properties(cases: dict[str, list[int]]) -> dict[str, bool]:
    holds = {name: not case for name, case in cases.items()}
    return holds | {order: all(holds[p] for p in needs) for order, needs in ORDERS.items()}
