"""The engineering problems' fronts, found by SciPy alone, to judge the sweeps by.

SLSQP runs from many starts, on variables between 0 and 1 and constraints relative to their limits.
Each entry of a maximum is a constraint of its own, so there are no kinks. A front is a chain of
straight links, each of which is split until it follows the front closely.
"""

import hashlib
import inspect
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from engineering_problems import Case
from scipy.optimize import minimize

CACHE = Path(tempfile.gettempdir()) / "moolab-engineering-fronts"
STARTS, FEASIBLE, TIE = 20, 1e-8, 2e-8
ENDLESS = 100  #: stands for an infinite bound
#: As shares of the front's ranges: the longest link, how far one may sag, and the shortest.
LONGEST, SAG, SHORTEST = 0.1, 1e-4, 2e-4


class Front(NamedTuple):
    F: Any  #: minimized, with the first objective rising
    linked: Any  #: whether the front goes on from each point to the next

    def distances(self, F: Any) -> Any:
        """From each row to the front, with every objective divided by the front's range."""
        span = np.ptp(self.F, axis=0)
        links = np.vstack([np.diff(self.F, axis=0) * self.linked[:, None], [0, 0]]) / span
        return np.array([_distances((f - self.F) / span, links).min() for f in F])


def _distances(offsets: Any, links: Any) -> Any:
    """From points to links that start at the origin."""
    along = (offsets * links).sum(axis=-1) / np.maximum((links**2).sum(axis=-1), 1e-300)
    return np.linalg.norm(offsets - along.clip(0, 1)[..., None] * links, axis=-1)


def pieces(case: Case, x: Any) -> tuple[list[Any], Any]:
    """The entries of each minimized objective, and each constraint's excess as a share of its limit."""
    objectives, limits = case.model(x)
    signed = [
        np.ravel(f) * (-1 if up else 1) for f, up in zip(objectives, case.maximize, strict=True)
    ]
    return signed, np.concatenate([[-1], *((np.ravel(a) - b) / abs(b) for a, b in limits)])


def objectives(case: Case, x: Any) -> Any:
    return np.array([entries.max() for entries in pieces(case, x)[0]])


def violation(case: Case, x: Any) -> float:
    return max(pieces(case, x)[1].max(), case.sums_to_one * abs(x.sum() - 1))


class Search:
    """Local searches in the unit box, which is logarithmic for a variable that is positive."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.low, self.high = np.nan_to_num(case.bounds, posinf=ENDLESS).T
        self.ratio = self.high / np.where(self.low > 0, self.low, 1)

    def design(self, u: Any) -> Any:
        return np.where(self.low > 0, self.low * self.ratio**u, u * self.high)

    def f(self, u: Any) -> Any:
        return objectives(self.case, self.design(u))

    def best(self, starts: Any, goal: Any, span: Any, soft: Any) -> Any:
        """Minimize t, where (f - goal) / span is at most t if `soft`, and otherwise at most 0."""

        def room(z: Any) -> Any:
            entries, excess = pieces(self.case, self.design(z[:-1]))
            misses = [(entries[k] - goal[k]) / span[k] - soft[k] * z[-1] for k in bounded]
            return -np.concatenate([*misses, excess])

        def t(u: Any) -> float:
            return ((self.f(u) - goal) / span)[np.array(soft)].max()

        bounded = np.flatnonzero(np.isfinite(goal))
        constraints = [{"type": "ineq", "fun": room}]
        if self.case.sums_to_one:
            constraints += [{"type": "eq", "fun": lambda z: self.design(z[:-1]).sum() - 1}]
        ends = [
            minimize(
                lambda z: z[-1],
                np.append(u, t(u)),
                jac=lambda z: np.eye(len(z))[-1],
                bounds=[(0, 1)] * len(u) + [(None, None)],
                constraints=constraints,
                method="SLSQP",
                options={"ftol": 1e-11, "maxiter": 80},
            ).x[:-1]
            for u in starts
        ]
        allowed = [
            u
            for u in [*ends, *starts]
            if violation(self.case, self.design(u)) <= FEASIBLE
            and room(np.append(u, t(u))).min() >= -FEASIBLE
        ]
        return min(allowed, key=t)

    def ends(self, starts: Any) -> list[Any]:
        """The best design in each objective, with ties broken by the other."""
        size, alone = np.median(np.abs([self.f(u) for u in starts]), axis=0), np.eye(2, dtype=bool)
        best = [self.best(starts, np.where(soft, 0, np.inf), size, soft) for soft in alone]
        span = np.abs(self.f(best[0]) - self.f(best[1]))
        best = [
            self.best([u], np.where(soft, self.f(u), np.inf), span, soft)
            for u, soft in zip(best, alone, strict=True)
        ]
        return [
            self.best([u, *starts[:5]], self.f(u) + TIE * span, span, ~soft)
            for u, soft in zip(best, alone, strict=True)
        ]

    def front(self) -> Front:
        rng = np.random.default_rng(0)
        first, last = self.ends(rng.random((STARTS, len(self.low))))
        span = np.abs(self.f(first) - self.f(last))

        def chain(a: Any, b: Any) -> list[tuple[Any, bool]]:
            """The points after design a up to b, each with whether it is linked to the one before."""
            f_a, f_b = self.f(a), self.f(b)
            link = (f_b - f_a) / span
            length = np.linalg.norm(link)
            if length < SHORTEST:
                return [(f_b, True)]
            restarts = rng.random((STARTS // 2 if length > LONGEST else 0, len(a)))
            middle = self.best([a, b, *restarts], (f_a + f_b) / 2, span, [True, True])
            offset = (self.f(middle) - f_a) / span
            farther_end = max(np.linalg.norm(offset), np.linalg.norm(offset - link))
            if farther_end > length - SHORTEST / 10:  # nothing lies between them
                return [(f_b, False)]
            if length < LONGEST and _distances(offset, link) < SAG:
                return [(self.f(middle), True), (f_b, True)]
            return chain(a, middle) + chain(middle, b)

        F, linked = zip(*chain(first, last), strict=True)
        return Front(np.array([self.f(first), *F]), np.array(linked))


def front_of(case: Case) -> Front:
    """The front, kept on disk until the problem or this file changes."""
    recipe = inspect.getsource(case.model) + Path(__file__).read_text(encoding="utf-8")
    path = CACHE / f"{case.model.__name__}-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}.npz"
    if not path.exists():
        CACHE.mkdir(exist_ok=True)
        np.savez(path, **Search(case).front()._asdict())
    with np.load(path) as stored:
        return Front(**stored)
