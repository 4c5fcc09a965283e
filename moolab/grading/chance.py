"""Whether random draws differ from what is due by more than luck can explain.

Each test rests on an inequality that holds for any sample size, so right draws fail it with a
probability of at most `RISK`. A sheet can make a thousand of them and stay below one in a million.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

RISK = 1e-9
_SURPRISE = math.log(2 / RISK)


def share_fits(outcomes: ArrayLike, least: float, most: float | None = None) -> bool:
    """Whether independent outcomes can have the probability `least`, or one up to `most`.

    This is Chernoff's bound. It also holds for outcomes between 0 and 1 with that mean.

    >>> share_fits([True] * 530 + [False] * 470, 0.5), share_fits([True] * 70 + [False] * 930, 0.2)
    (True, False)
    """
    n = np.size(outcomes)
    seen = float(np.mean(np.asarray(outcomes))) if n else least
    due = min(max(seen, least), least if most is None else most)
    pairs = [(s, d) for s, d in [(seen, due), (1 - seen, 1 - due)] if s > 0]
    return n * sum(s * math.log(s / d) if d > 0 else math.inf for s, d in pairs) <= _SURPRISE


def evenly(n: int = 2000) -> np.ndarray:
    """Numbers spread evenly from 0 to 1. Put through a formula, they give its distribution."""
    return (np.arange(n) + 0.5) / n


def sample_fits(sample: ArrayLike, model: ArrayLike) -> bool:
    """Whether independent draws can have the distribution of `model`, which is made from `evenly`.

    This is Kolmogorov and Smirnov's distance, with the bound of Dvoretzky, Kiefer and Wolfowitz.

    >>> draws = np.random.default_rng(0).random(2000)
    >>> sample_fits(draws**2, evenly() ** 2), sample_fits(draws**3, evenly() ** 2)
    (True, False)
    """
    sample, model = np.sort(np.ravel(sample)), np.sort(np.ravel(model))
    if not len(sample):
        return True
    between = (model[1:] + model[:-1])[np.diff(model) > 0] / 2  # so that no rounding decides
    seen, due = (np.searchsorted(values, between) / len(values) for values in (sample, model))
    allowed = math.sqrt(_SURPRISE / (2 * len(sample))) + 1 / len(model)
    return bool(np.abs(seen - due).max() <= allowed)
