"""The message of a finished sweep: what became of its subproblems, and what would help."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from moolab.algorithms.noise import LOUDEST
from moolab.algorithms.scalarization.anchors import Anchors
from moolab.core.population import State
from moolab.trace.words import count, listing

#: Ranges that differ by this factor bunch the solutions of weights that ignore them.
LOPSIDED = 100
#: Noise is worth a mention from this share of a range.
AUDIBLE = 1e-9

ADVICE = {
    "unconverged": (
        "Unconverged ones usually mean jumps or noise in the functions: try a larger noise=, such "
        "as 1e-5, or more restarts=."
    ),
    "infeasible": (
        "Infeasible ones ask for more than any design that was found can give; if one should "
        "exist, try more restarts= or a feasible x0=."
    ),
    "dominated": (
        "Dominated ones lie in gaps of the front, or are only local optima, which more restarts= "
        "may cure."
    ),
}
NO_ANCHOR = (
    "No minimum was found for objective {}: if it can improve without end, give the variables "
    "bounds; otherwise try another x0= or a larger noise=."
)
BUNCHED = (
    "The objectives' ranges differ by a factor of {:.3g}, so these weights favour one end of the "
    "front: try normalize=True."
)
NOISY = "The functions' noise, {:.0e} of their ranges, limits the accuracy."
TOO_NOISY = (
    "The functions are too rough for gradients, so these points are only rough too: return more "
    "digits, or use a population method such as NSGA2."
)


def verdict(method: Any, state: State, anchors: Anchors) -> str:
    tally = Counter(state.status.tolist())
    parts = listing(f"{n} {status}" for status, n in tally.items())
    sentences = [f"Of {count(len(state.status), 'subproblem')}: {parts}."]

    advice = ADVICE | method.advice
    if unsolved := [str(k + 1) for k in np.flatnonzero(anchors.status != "solved")]:
        sentences.append(NO_ANCHOR.format(listing(unsolved)))
        del advice["unconverged"]
    if anchors.coincide:
        sentences.append("The objectives do not conflict: one design is best in all of them.")
        advice.pop("repeated", None)
    elif _ignores_ranges(method) and anchors.span.max() > LOPSIDED * anchors.span.min():
        sentences.append(BUNCHED.format(anchors.span.max() / anchors.span.min()))
        advice.pop("repeated", None)
    sentences += [advice[status] for status in tally if status in advice]
    if anchors.scales.noise >= LOUDEST:
        sentences.append(TOO_NOISY)
    elif anchors.scales.noise > AUDIBLE:
        sentences.append(NOISY.format(anchors.scales.noise))
    return " ".join(sentences)


def _ignores_ranges(method: Any) -> bool:
    """Whether it spreads its own weights evenly over objectives that are not normalized."""
    return not getattr(method, "normalize", True) and getattr(method, "weights", None) is None
