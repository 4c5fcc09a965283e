"""The tasks of the sheet 14_many_objectives."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step
from moolab.grading.showing import show
from moolab.grading.stock import NEGATIVE, SCALES, SMALLEST, WHOLE, Cases, Stock
from moolab.trace.words import count

Array = NDArray[Any]


# ---- counting


def size(m: int, outer: int, inner: int = 0) -> int:
    return len(ml.reference_directions(m, outer, inner))


#: Every pattern of wins and losses over six objectives, each as likely as any other.
PATTERNS = 2 * np.indices([2] * 6).reshape(6, -1).T - 1
ONE_WAY = 100 * float(np.mean([ml.dominates(pattern, np.zeros(6)) for pattern in PATTERNS]))

COUNTING = Value(
    "counting",
    {
        "comparable": 2 * ONE_WAY,
        "lattice": size(6, 4),
        "interior": int((ml.reference_directions(6, 4) > 0).all(axis=1).sum()),
        "two_layers": size(6, 3, 2),
    },
    points=2,
    see='lesson 14, "How many directions?"',
    hints=[
        "Each answer needs one formula of the lesson, or a short argument. Remember that either "
        "of the two designs may be the one that dominates.",
        "Turn the probability into percent. Count a lattice with the binomial coefficient. For "
        "`interior`, ask how many parts you need to give at least one to every objective. Two "
        "layers are two lattices, and moving a layer inwards does not change its size.",
    ],
    tolerance=0.002,
    mistakes={
        "comparable": [
            Mistake(
                "dominance in one direction only",
                "Either of the two designs may be the one that dominates.",
                imitate=lambda: ONE_WAY,
            ),
            Mistake(
                "a share for a percentage",
                "Answer in percent.",
                undo=lambda got: 100 * got,
                kind="form",
            ),
        ],
        "lattice": [
            Mistake(
                "a full grid",
                "The entries of a direction must sum to 1, so they cannot be chosen one by one.",
                fits=lambda got: got in (4**5, 4**6, 5**5, 5**6),
            ),
            Mistake(
                "objectives and divisions swapped",
                "Each direction has six entries, and each entry is a multiple of 1/4.",
                imitate=partial(size, 4, 6),
            ),
        ],
        "interior": [
            Mistake(
                "the centre taken for a lattice point",
                "How many quarters would it take to give every objective at least one?",
                imitate=lambda: 1,
            )
        ],
        "two_layers": [
            Mistake(
                "layers multiplied or merged",
                "Each layer is a lattice of its own. The inner one is only shrunk.",
                fits=lambda got: got in (size(6, 3) * size(6, 2), size(6, 5)),
            ),
            Mistake(
                "one layer only",
                "The directions of both layers count.",
                fits=lambda got: got in (size(6, 3), size(6, 2)),
            ),
        ],
    },
)


# ---- associate


def from_points(F: Array, along: Array, W: Array) -> Array:
    """The distance of each design, a row each, from `along` times each direction."""
    return np.linalg.norm(F[:, None] - along[..., None] * W, axis=2)


def from_lines(F: Array, W: Array) -> Array:
    return from_points(F, F @ W.T / (W**2).sum(axis=1), W)


def picks_least(cost: Callable[[Array, Array], Array], got: Any, F: Array, W: Array) -> bool:
    """Whether `got` names a column of least cost in each row."""
    picks, costs = np.ravel(got), cost(F, W)
    if len(picks) != len(costs) or not np.isin(picks, range(costs.shape[1])).all():
        return False
    return np.allclose(costs[range(len(costs)), picks.astype(int)], costs.min(axis=1), 0, 1e-7)


def cloud(rng: Generator, F: Array) -> tuple[Array, Array]:
    """The table, scaled down to 2 or less, with a lattice or with some of a finer one."""
    m = F.shape[1]
    lattice = ml.reference_directions(m, int(rng.choice([2, 4, 5])) if m < 4 else 2)
    W = rng.permutation(lattice if rng.random() < 0.6 else ml.reference_directions(m, 5))
    return F / 10 ** np.ceil(np.log10(max(F.max() / 2, 1))), W[:15]


def is_clear(F: Array, W: Array) -> bool:
    """Whether rounding cannot change a niche, or make Pythagoras take a negative number's root."""
    distance = np.sort(from_lines(F[np.count_nonzero(F, axis=1) > 1], W))
    lead = np.diff(distance[:, :2])
    return bool((distance[:, 0] > 1e-3).all() and ((lead > 2e-4) | (lead < 1e-12)).all())


def corners(rng: Generator) -> Cases:
    column, ties = rng.integers(1, 9, (3, 1)) / 4, ml.reference_directions(2, 3)
    return {
        SMALLEST: [(column, np.ones((1, 1))), (column * [1, 2], np.array([[0.5, 0.5]]))],
        "ties": [(np.vstack([column * [1, 1], [[0, 0], [0, 1]]]), rng.permutation(ties))],
    }


def measuring(F: Array, W: Array) -> Iterator[Step]:
    for i, distance in enumerate(from_lines(F, W)):
        distances = show(distance.round(4).tolist())
        yield f"Row {i} lies {distances} from the lines. Line {distance.argmin()} is nearest."


def chosen_by(name: str, advice: str, *costs: Callable[[Array, Array], Array]) -> list[Mistake]:
    return [Mistake(name, advice, fits=partial(picks_least, cost)) for cost in costs]


ASSOCIATE = Function(
    "associate",
    lambda F, W: from_lines(F, W).argmin(axis=1),
    Stock(cloud, without=(WHOLE, NEGATIVE, SCALES), valid=is_clear, near=0.125, more=corners),
    points=3,
    see='lesson 14, "Step 2: associate"',
    hints=[
        "You need the distance from a *line*, and not from the point at which the direction ends. "
        "Do all the directions have the same length?",
        "Scale each direction to length 1. For each design and each line, a dot product gives the "
        "nearest point of the line. Measure the distance from the design to that point, and "
        "return for each design the index of the smallest distance.",
    ],
    accept=partial(picks_least, from_lines),
    shrink=partial(fewer_rows, least=1),
    working=measuring,
    mistakes=[
        Mistake("niches numbered from 1", "Indices start at 0.", undo=known.INDICES_FROM_ONE.undo),
        Mistake(
            "directions in place of indices",
            "Return the row number of each design's direction, and not the direction itself.",
            undo=lambda got, F, W: [W.tolist().index(w) for w in got],
            kind="form",
        ),
        *chosen_by(
            "distance to the point, not the line",
            "A direction stands for the whole line from the origin through it.",
            lambda F, W: from_points(F, np.ones(1), W),
        ),
        *chosen_by(
            "directions not scaled to length 1",
            "The directions sum to 1, so their lengths differ. A projection needs length 1.",
            lambda F, W: -F @ W.T,
            lambda F, W: from_points(F, F @ W.T, W),
            lambda F, W: from_points(F, F @ W.T / np.linalg.norm(W, axis=1), W),
        ),
        *chosen_by(
            "the farthest line",
            "Of the distances along a line and from it, which one should be small?",
            lambda F, W: -from_lines(F, W),
        ),
        *chosen_by(
            "a design for each direction",
            "It is the designs that choose: return one niche for each row of F.",
            lambda F, W: from_lines(F, W).T,
        ),
    ],
)


# ---- fill_niches


def fill(held: Array, niche: Array, distance: Array, places: int) -> list[int]:
    """One valid choice, in the order of picking."""
    held, left, kept = held.copy(), list(range(len(niche))), list[int]()
    for _ in range(places):
        kept.append(min(left, key=lambda i: (held[niche[i]], distance[i])))
        left.remove(kept[-1])
        held[niche[kept[-1]]] += 1
    return kept


def takes_least(got: Any, cost: Array, places: int) -> bool:
    """Whether `got` names `places` different candidates, and none left out costs less."""
    chosen = np.isin(range(len(cost)), got)
    return np.size(got) == chosen.sum() == places and (cost[chosen].max() <= cost[~chosen]).all()


def is_filling(got: Any, held: Array, niche: Array, distance: Array, places: int) -> bool:
    """Whether some way of breaking ties picks just these candidates."""
    chosen = np.isin(range(len(niche)), got)
    final = held + np.bincount(niche[chosen], minlength=len(held))
    return takes_least(got, final[niche] - chosen, places) and all(
        distance[chosen & (niche == j)].min() == distance[niche == j].min()
        for j in np.unique(niche[chosen])
        if held[j] == 0
    )


def contest(rng: Generator, F: Array) -> tuple[Array, Array, Array, int]:
    """The table's column holds the distances. Some niches have no candidate."""
    n, held = len(F), rng.choice([0, 0, 0, 1, 1, 2, 4], rng.integers(1 + 2 * (len(F) > 3), 7))
    wanted = rng.permutation(len(held))[: rng.integers(2, 5)]
    return held, rng.choice(wanted, n), F[:, 0], int(rng.integers(1, n // 2 + 2))


def fewer_candidates(held: Array, niche: Array, distance: Array, places: int) -> Iterator[Any]:
    if places > 1:
        yield held, niche, distance, places - 1
    for i in range(len(niche) if len(niche) > places + 1 else 0):
        yield held, np.delete(niche, i), np.delete(distance, i), places


def filling(held: Array, niche: Array, distance: Array, places: int) -> Iterator[Step]:
    for i in fill(held, niche, distance, places):
        j, members = niche[i], count(held[niche[i]], "member")
        pick = f"any of its candidates, such as {i}" if held[j] else f"its nearest candidate, {i}"
        yield f"No niche with a candidate is emptier than {j}, which has {members}. It takes {pick}."
        held[j] += 1


FILL = Function(
    "fill_niches",
    fill,
    Stock(contest, rows=(1, 16), objectives=(1, 1), without=[NEGATIVE], each=8),
    points=3,
    see='lesson 14, "Reference directions"',
    hints=[
        "Fill one place at a time. What has changed after the first candidate is kept?",
        "Work on a copy of the counts, and keep a list of the candidates that are still waiting. "
        "For each place, find the lowest count among the niches that still have a candidate. Keep "
        "that niche's nearest candidate, take it off the list, and raise the count.",
    ],
    accept=is_filling,
    unordered=True,
    shrink=fewer_candidates,
    working=filling,
    mistakes=[
        known.MASK_FOR_INDICES,
        known.INDICES_FROM_ONE,
        Mistake(
            "counts not updated",
            "A niche that has just been given a member is no longer as empty as it was.",
            fits=lambda got, held, niche, _, places: takes_least(got, held[niche], places),
        ),
        Mistake(
            "earlier survivors ignored",
            "The members of the ranks that fit whole already occupy their niches.",
            fits=lambda got, held, *rest: is_filling(got, 0 * held, *rest),
        ),
        Mistake(
            "the fullest niche first",
            "A place should go where the population is thinnest.",
            fits=lambda got, held, niche, _, places: takes_least(got, -held[niche], places),
        ),
        Mistake(
            "the nearest candidates, whatever their niche",
            "First choose the niche. Distance only decides within it.",
            fits=lambda got, held, niche, distance, places: takes_least(got, distance, places),
        ),
        Mistake(
            "an empty niche not given its nearest",
            "The first member of a niche is not a matter of luck or of position in the list.",
            fits=lambda got, held, niche, _, places: is_filling(
                got, held, niche, 0 * niche, places
            ),
            credit=0.5,
        ),
        Mistake(
            "niches in place of candidates",
            "Return the indices of the candidates that are kept, not those of their niches.",
            fits=lambda got, held, niche, distance, places: is_filling(
                [i for j in set(got) for i in np.flatnonzero(niche == j)[: got.count(j)]],
                *(held, niche, 0 * niche, places),
            ),
            credit=0.5,
        ),
        Mistake(
            "a niche with no candidate",
            "The emptiest niche may have no candidate, or none left. It is then passed over.",
            recognise=known.raised("empty"),
        ),
    ],
)


# ---- hidden_conflict


def conflict_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.ndim != 2 or F.shape[1] != 2 or not np.isfinite(F).all():
        raise ValueError("not a table of two objectives")
    best = len(np.unique(F[ml.nondominated(F)], axis=0))
    if best < 3:
        return f"It takes three different nondominated designs, and you have {best}."
    r = np.corrcoef(F.T)[0, 1]
    if r >= 0.9:
        return None
    if ml.nondominated(F).all():
        return (
            "only the front in the sample",
            "On a front of two objectives, one falls as the other rises. What else can a sample hold?",
        )
    return f"The correlation is {r:.4f}, which is below 0.9."


CONFLICT = Example(
    "hidden_conflict",
    conflict_fault,
    "a list of [f1, f2] rows",
    points=1,
    see='lesson 14, "When objectives agree"',
    hints=[
        "The correlation depends on all the designs, also on the dominated ones. Which designs "
        "can you add without changing the front?",
        "Start with three designs that lie close together and do not dominate each other. Then "
        "add designs that make the whole cloud long and rising. Check with `np.corrcoef`, and "
        "move the added designs if the value is too low.",
    ],
)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(True, 3, "a new objective taken to thin the front", "Could a rival catch up?"),
        "b": Claim(False, 5, "nondominated taken for converged", "Recall the random prototypes."),
        "c": Claim(False, 1, "counting objectives, not conflicts", "Would any contest change?"),
        "d": Claim(False, 6, "empty niches taken for failure", "Does every line meet the front?"),
    },
    points=2,
    see='lesson 14, "What to remember"',
    hints=[
        "Try each claim on a small example of your own, or on an experiment of the lesson.",
        "For a, ask what must be true of a design that no rival dominates. For b, remember how "
        "the hundred tyres were made. For c, compare two designs before and after the objective "
        "is added. For d, look at the last run of the lesson.",
    ],
)

TASKS = [COUNTING, ASSOCIATE, FILL, CONFLICT, CLAIMS]
