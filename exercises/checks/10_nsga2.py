"""The tasks of the sheet 10_nsga2."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step, rows_named
from moolab.grading.known_mistakes import Beats, pareto, ranks_by
from moolab.grading.stock import ALL_TIES, SCALES, SMALL_UNIT, TIES, Cases, Stock, far_from_zero
from moolab.trace.words import count, listing, number

Array = NDArray[Any]
Crowding = Callable[[Array], Array]


# ---- dominates


def one_objective_decides(rng: Generator) -> Cases:
    """Each objective in turn is the only one that is better, worse or equal."""
    pairs = []
    for m in (3, 5):
        for k in range(m):
            a, step = rng.integers(-2, 7, m).astype(float), rng.integers(1, 5, m).astype(float)
            only_k = np.arange(m) == k
            for signs in (only_k, ~only_k, np.where(only_k, -1, 1)):
                pairs.append((a, a + step * signs)[:: rng.choice([1, 1, -1])])
    return {"more objectives": pairs}


def comparisons(a: Array, b: Array) -> Iterator[Step]:
    yield f"a is worse than b in {count(np.sum(a > b), 'objective')}. To dominate, it may be worse in none."
    yield f"a is better in {count(np.sum(a < b), 'objective')}. It must be better in at least one."


DOMINATES = Function(
    "dominates",
    ml.dominates,
    Stock(lambda rng, F: tuple(F), rows=(2, 2), each=6, more=one_objective_decides),
    points=2,
    working=comparisons,
    see='lesson 10, "Step 1: rank"',
    hints=[
        "The definition has two halves. Try yours on (5, 8) against (5, 10), and on two copies.",
        "First ask whether `a` is no worse in every objective. Then ask whether it is better in at "
        "least one. Both must hold, however many objectives there are.",
    ],
    explain=partial(ml.explain, ml.dominates),
    mistakes=[
        *known.misread_dominance("imitate", lambda beats, a, b: beats(a, b)),
        Mistake(
            "better in any one objective",
            "An advantage somewhere is not enough. What must hold in the other objectives?",
            imitate=lambda a, b: (a < b).any(),
        ),
    ],
)


# ---- nondominated_ranks


def counted(F: Array) -> Array:
    """One more than the number of each row's dominators."""
    return 1 + pareto(F[:, None], F).sum(axis=0)


COUNTING = partial(
    Mistake,
    "the number of dominators as the rank",
    "A rank counts the fronts that lie ahead of a design, not the designs that dominate it.",
)


def from_fronts(got: Any, F: Array) -> Array:
    """A rank per row, from fronts that hold row numbers or the rows themselves."""
    rank = np.zeros(len(F))
    for r, members in enumerate(got.values() if isinstance(got, dict) else got, 1):
        for member in members:
            rank[np.equal(F, member).all(axis=1) if isinstance(member, list) else int(member)] = r
    return rank


def last_row_unseen(F: Array) -> Array:
    """The ranks if the last row is never tried as a dominator."""
    return ranks_by(lambda a, b: pareto(a, b) & (np.arange(len(F)) < len(F) - 1)[:, None], F)


def peeling(F: Array) -> Iterator[Step]:
    rank = ml.ranks(F)
    for r in np.unique(rank):
        front = np.flatnonzero(rank == r)
        rivals = "No row" if r == 1 else "With the earlier ranks set aside, no row"
        yield f"{rivals} dominates {rows_named(front)}, which gives rank {r}.", front


def a_long_chain(rng: Generator) -> Cases:
    return {"whole numbers": [(rng.permutation(12)[:, None] * [1.0, 2],)]}


RANKS = Function(
    "nondominated_ranks",
    ml.ranks,
    Stock(rows=(1, 16), more=a_long_chain),
    points=3,
    shrink=fewer_rows,
    working=peeling,
    see='lesson 10, "Step 1: rank"',
    hints=[
        "Which rows have rank 1? Now imagine the table without them, and ask again.",
        "Keep a list of the rows that have no rank yet. In each pass, find all of those that no row "
        "of the list dominates, and only then give them the next rank and take them off the list.",
    ],
    explain=partial(ml.explain, ml.peel_ranks),
    allowed=["dominates"],
    mistakes=[
        known.RANKS_FROM_ZERO,
        known.DICT_FOR_LIST,
        Mistake(
            "a list of fronts",
            "Return one rank for each row of F, in the rows' order, not the members of each front.",
            undo=from_fronts,
            kind="form",
        ),
        COUNTING(imitate=counted),
        *known.misread_dominance("imitate", ranks_by),
        Mistake(
            "fronts 1 and 2 sharing a rank",
            "Your fronts are right, but the second one gets the first one's number.",
            imitate=lambda F: np.maximum(ml.ranks(F) - 1, 1),
            credit=0.5,
        ),
        Mistake(
            "every dominated design in rank 2",
            "The dominated designs have a front of their own, and those behind it the next.",
            imitate=lambda F: np.minimum(ml.ranks(F), 2),
        ),
        Mistake(
            "a loop one short",
            "The last row never dominates another. Where does your loop over the rivals stop?",
            imitate=last_row_unseen,
        ),
    ],
)


# ---- Crowding distances, as each mistake computes them


def distances(
    F: Array,
    divisor: Callable[[Array], float] = np.ptp,
    gaps: Callable[[Array, int], Array] = lambda G, k: G[2:, k] - G[:-2, k],
    owners: Callable[[Array], Array] = lambda order: order,
    end: float = np.inf,
) -> Array:
    """The right distances, unless a part is replaced. G is F in the order of objective k."""
    distance = np.zeros(len(F))
    for k in np.flatnonzero(np.ptp(F, axis=0)):
        order = F[:, k].argsort()
        distance[owners(order)] += [end, *gaps(F[order], k) / divisor(F[order, k]), end]
    return distance


def is_end(F: Array) -> Array:
    return np.isinf(ml.crowding_distance(F))


def overwritten(F: Array) -> Array:
    return np.where(is_end(F), np.inf, distances(F[:, np.ptp(F, axis=0) > 0][:, -1:]))


def in_one_order(F: Array, size: Callable[[Array], Array]) -> Array:
    """Every objective takes its neighbours, and its ends, from the order of the first."""
    F = F[:, np.ptp(F, axis=0) > 0]
    order, distance = F[:, 0].argsort(), np.full(len(F), np.inf)
    distance[order[1:-1]] = size((F[order[2:]] - F[order[:-2]]) / np.ptp(F, axis=0)).sum(axis=1)
    return distance


def of_distances(F: Array, size: Callable[[float], float]) -> Array:
    distance = np.zeros(len(F))
    for order in F.argsort(axis=0).T:
        distance[order[[0, -1]]] = np.inf
        for below, row, above in zip(order, order[1:], order[2:], strict=False):
            distance[row] += size(distance[above] - distance[below])
    return distance


def mixed(upper: Callable[[int], int], lower: Callable[[int], int]) -> Crowding:
    """The gap of objective k, with its two neighbours' values read from these columns."""
    return partial(
        distances, gaps=lambda G, k: G[2:, upper(k) % G.shape[1]] - G[:-2, lower(k) % G.shape[1]]
    )


def skipping(place: int) -> Crowding:
    def gaps(G: Array, k: int) -> Array:
        inner = np.arange(len(G) - 2)
        return (G[2:, k] - G[:-2, k]) * (inner != place % max(len(inner), 1))

    return partial(distances, gaps=gaps)


OTHER_COLUMNS = [lambda k: 0, lambda k: 1, lambda k: k - 1, lambda k: k + 1]
RAW: Crowding = partial(distances, divisor=lambda f: 1)

#: Each mistake's advice, the share that it keeps, and the ways in which it is made.
CROWDING_MISTAKES: dict[str, tuple[str, float, list[Crowding]]] = {
    "crowding not normalized": (
        "Raw gaps let the objective with the largest units decide. Each gap needs a divisor.",
        0.5,
        [RAW],
    ),
    "crowding normalized by the whole population": (
        "Each gap's divisor is the range of that one objective within that one front.",
        0.5,
        [lambda F: distances(F, divisor=lambda f: np.ptp(F))],
    ),
    "crowding divided by the largest value": (
        "An objective's range runs from its smallest value, which need not be 0.",
        0.5,
        [partial(distances, divisor=np.max)],
    ),
    "a range that leaves out an end": (
        "The range runs from the smallest value to the largest. Books count positions from 1, and "
        "Python from 0.",
        0.5,
        [
            partial(distances, divisor=lambda f, part=part: np.ptp(f[part]))
            for part in np.s_[1:, :-1]
        ],
    ),
    "crowding overwritten instead of summed": (
        "Only the last objective shows in your distances. Every objective adds its own term.",
        0.25,
        [overwritten, lambda F: distances(F[:, np.ptp(F, axis=0) > 0][:, -1:])],
    ),
    "crowding left in sorted order": (
        "Distance i must belong to row i of the front, wherever that row lands in a sort.",
        0.4,
        [
            partial(distances, owners=np.sort),
            partial(distances, owners=np.argsort),
            lambda F: distances(F)[F[:, 0].argsort(kind="stable")],
            lambda F: distances(F)[np.lexsort(F.T)],
        ],
    ),
    "gaps credited in the first objective's order": (
        "Each objective has an order of its own, and its gaps go to the rows in that order.",
        0.25,
        [lambda F: distances(F, owners=lambda order: F[:, 0].argsort(kind="stable"))],
    ),
    "one order for all objectives": (
        "Sort again for each objective: a row has other neighbours in each of them.",
        0.25,
        [partial(in_one_order, size=np.abs), partial(in_one_order, size=np.positive)],
    ),
    "a gap that mixes two objectives": (
        "Both neighbours' values must come from the objective that the rows are sorted by.",
        0.25,
        [
            mixed(lambda k: 0, lambda k: 1),
            *(mixed(lambda k: k, other) for other in OTHER_COLUMNS),
            *(mixed(other, lambda k: k) for other in OTHER_COLUMNS),
        ],
    ),
    "gaps between the neighbours' distances": (
        "A gap lies between the neighbours' objective values, not between their distances so far.",
        0,
        [partial(of_distances, size=np.abs), partial(of_distances, size=np.positive)],
    ),
    "a gap to one neighbour only": (
        "The gap runs from the neighbour below to the neighbour above. The row's own value is no "
        "part of it.",
        0.25,
        [
            partial(distances, gaps=lambda G, k: G[2:, k] - G[1:-1, k]),
            partial(distances, gaps=lambda G, k: G[1:-1, k] - G[:-2, k]),
        ],
    ),
    "a loop one short": (
        "Every objective adds a gap to every row between its ends. Where do your loops start and stop?",
        0.4,
        [skipping(0), skipping(-1), lambda F: distances(F[:, :-1]), lambda F: distances(F[:, 1:])],
    ),
    "only two objectives": (known.UNPACKS_TWO.advice, 0, [lambda F: distances(F[:, :2])]),
}
ENDS = partial(
    Mistake,
    "ends given 0 or a large number",
    "The two ends in each objective get infinity, so that they are the last to go.",
)
AVERAGED = partial(
    Mistake,
    "crowding divided by m",
    "The terms are added here, not averaged over the m objectives.",
)


def crowding_mistakes(way: str, spot: Callable[..., Any]) -> list[Mistake]:
    """A mistake for each wrong crowding. Its function `way` is `spot(crowding, ...)`."""
    return [
        Mistake(name, advice, credit=credit, **{way: partial(spot, crowding)})
        for name, (advice, credit, ways) in CROWDING_MISTAKES.items()
        for crowding in ways
    ]


# ---- crowding_distance


def constants(F: Array) -> int:
    return np.count_nonzero(np.ptp(F, axis=0) == 0)


def has_room(F: Array) -> bool:
    """Whether no divisor is so small that a guard would matter, even one that leaves out an end."""
    G = np.sort(F[:, np.ptp(F, axis=0) > 0], axis=0)
    return bool(len(G) < 3 or min(*G[-1] - G[1], *G[-2] - G[0]) >= SMALL_UNIT)


FRONTS = partial(Stock, rows=(2, 18), front=True, without=ALL_TIES, valid=has_room)


def with_a_constant(rng: Generator) -> Cases:
    fronts = FRONTS(objectives=(2, 2))(rng)
    tables = [F for (F,) in fronts["whole numbers"] + fronts["fractions"]]
    constant = [np.insert(F, i % 3, [7, 0][i % 2], axis=1) for i, F in enumerate(tables)]
    return {
        "an objective with no range": [(F,) for F in constant],
        SCALES: [(far_from_zero(tables[0]),)],
    }


def computed_as(crowding: Crowding, got: Any, F: Array) -> bool:
    """Whether `got` is `crowding(F)`, leaving aside what a constant objective may do to either."""
    distance, imitation = np.array(got, dtype=float).reshape(len(F)), crowding(F)
    if constants(F):
        return not np.isnan(distance[np.isfinite(imitation)]).any()
    close = np.isclose(distance, imitation, rtol=2e-3, atol=2e-3, equal_nan=True)
    return bool((close | (np.abs(imitation) > 1e4) & ~(np.abs(distance) < 1e4)).all())


def with_infinite_ends(got: Any, F: Array) -> Array:
    """The answer with its ends made infinite, if each holds too little or too much to be a gap."""
    distance, ends = np.array(got, dtype=float).reshape(len(F)), is_end(F)
    least = distance[ends].min()
    if least >= F.shape[1]:  # a constant objective's ends may hold that number too
        return np.where(ends | (distance >= least) & bool(constants(F)), np.inf, distance)
    from_others = np.maximum(distances(F, end=0), RAW(F, end=0))
    unmarked = least >= 0 and (distance <= from_others + 1e-3)[ends].all()
    reset = (distance < distances(F) - 1e-3) & bool(constants(F))  # by a constant objective's ends
    return np.where((ends | reset) & unmarked, np.inf, distance)


def without_constant_ends(got: Any, F: Array) -> Array:
    distance = np.array(got, dtype=float).reshape(len(F))
    extra = (distance == np.inf) & ~is_end(F)
    return np.where(extra & (extra.sum() <= 2 * constants(F)), distances(F), distance)


def gaps_added(F: Array) -> Iterator[Step]:
    ends, G = np.flatnonzero(is_end(F)), F[:, np.ptp(F, axis=0) > 0]
    yield f"The ends are {rows_named(ends)}, and get infinity.", ends
    for i in np.flatnonzero(~is_end(F)):
        terms = [
            f"{number(f[f > f[i]].min() - f[f < f[i]].max())}/{number(np.ptp(f))}" for f in G.T
        ]
        yield f"Row {i} adds gap/range for each objective: {' + '.join(terms)}.", [i]


CROWDING = Function(
    "crowding_distance",
    ml.crowding_distance,
    FRONTS(more=with_a_constant),
    points=3,
    shrink=partial(fewer_rows, least=3),
    working=gaps_added,
    see='lesson 10, "Step 3: crowding distance"',
    hints=[
        "Work out the example's 1.25 by hand: which rows are the neighbours of (3, 10) in each objective?",
        "`np.argsort` tells you the order of the rows in one objective without moving them, so "
        "each gap can go back to the row that it belongs to.",
        "Start with zeros. For each objective that has a range: find the order, give the first and "
        "last row infinity, and add to every other row its neighbours' gap over the range.",
    ],
    explain=partial(ml.explain, ml.crowding_distance),
    mistakes=[
        known.DICT_FOR_LIST,
        AVERAGED(undo=lambda got, F: np.multiply(got, F.shape[1])),
        ENDS(undo=with_infinite_ends, kind="mistake", credit=0.6),
        Mistake(
            "ends in a constant objective",
            "Like the textbook's algorithm, yours gives infinity to two rows for an objective that "
            "is the same in all. Which two is an accident of the sort, so moolab skips that objective.",
            undo=without_constant_ends,
            credit=1,
        ),
        *crowding_mistakes("fits", computed_as),
        known.UNPACKS_TWO,
        Mistake(
            "a constant objective divided by",
            "An objective with no range gives 0 / 0. It should add nothing.",
            recognise=lambda got, F: known.is_nan(got) and constants(F),
        ),
    ],
)


# ---- select_survivors


def cut_rank(rank: Array, n: int) -> Array:
    """The rows of the rank that holds the last of `n` places."""
    return np.flatnonzero(rank == np.sort(rank)[n - 1])


def kept_of_cut(got: Any, rank: Array, n: int) -> Array | None:
    """Whether each member of the cut rank is kept. None unless `got` fills `n` places rank by rank."""
    kept = np.isin(np.arange(len(rank)), got)
    if np.shape(got) != (n,) or np.array(got).dtype == bool or kept.sum() != n:
        return None
    in_order = kept.all() or rank[kept].max() <= rank[~kept].min()
    return kept[cut_rank(rank, n)] if in_order else None


def crowding_bounds(front: Array) -> tuple[Array, Array]:
    """The least and the most distance of each row, over all ways to order values that tie."""
    least, most = np.zeros((2, len(front)))
    for f in front.T:
        if np.ptp(f) < SMALL_UNIT:  # it may add nothing, or have ends, or be swamped by a guard
            most += np.inf
            continue
        values, place, alike = np.unique(f, return_inverse=True, return_counts=True)
        steps = np.diff(values, prepend=-np.inf, append=np.inf) / np.ptp(f)
        below, above = steps[place], steps[place + 1]
        most += below + above
        least += np.select(
            [alike[place] == 1, alike[place] == 2], [below + above, np.minimum(below, above)]
        )
    has_copy = (front[:, None] == front).all(axis=2).sum(axis=1) > 1
    return np.where(has_copy, 0, least), most


def prefers(kept: Array, least: Array, most: Array) -> bool:
    """Whether no row left out has clearly more merit than one kept."""
    return bool(kept.all() or least[~kept].max() <= most[kept].min() + 1e-3)


def selects_by(rank: Array, got: Any, F: Array, n: int) -> bool:
    kept = kept_of_cut(got, rank, n)
    return kept is not None and prefers(kept, *crowding_bounds(F[cut_rank(rank, n)]))


def misranks(beats: Beats, got: Any, F: Array, n: int) -> bool | None:
    rank = ranks_by(beats, F)
    return selects_by(rank, got, F, n) if rank.all() else None


def cuts_by(merit: Callable[[Array, Array], Array | None], got: Any, F: Array, n: int) -> bool:
    """Whether the ranks are right, and of the cut rank's `rows` the larger `merit(F, rows)` stays."""
    rank = ml.ranks(F)
    kept, rows = kept_of_cut(got, rank, n), cut_rank(rank, n)
    if kept is None or kept.all() or np.diff(np.sort(F[rows], axis=0), axis=0).min() < SMALL_UNIT:
        return kept is not None
    values = merit(F, rows)
    return values is None or prefers(kept, values, values)


def within_rank(crowding: Crowding, got: Any, F: Array, n: int) -> bool:
    def merit(F: Array, rows: Array) -> Array | None:
        """None where it hangs on the order in which a sort has left a later rank's members."""
        values, moved = crowding(F[rows]), np.roll(crowding(F[np.roll(rows, 1)]), -1)
        return values if ml.nondominated(F)[rows[0]] or np.allclose(values, moved) else None

    return cuts_by(merit, got, F, n)


def without_ends(F: Array, rows: Array) -> Array | None:
    """None where it matters whether an end's 0 replaces what other objectives have added."""
    return distances(F[rows], end=0) if F.shape[1] == 2 else None


def on_the_whole_range(F: Array, rows: Array) -> Array:
    return RAW(F[rows] / np.ptp(F, axis=0))


def among_everyone(got: Any, F: Array, n: int) -> bool:
    kept = kept_of_cut(got, ml.ranks(F), n)
    rows = cut_rank(ml.ranks(F), n)
    return kept is not None and prefers(kept, *(bound[rows] for bound in crowding_bounds(F)))


def contest(rng: Generator, F: Array) -> tuple[Array, int]:
    """Mostly, the places run out within the largest rank."""
    rank = ml.ranks(F)
    largest = np.bincount(rank).argmax()
    if rng.random() < 0.25 or np.sum(rank == largest) == 1:
        return F, int(rng.integers(1, len(F) + 1))
    return F, int(rng.integers(np.sum(rank < largest) + 1, np.sum(rank <= largest)))


def special_contests(rng: Generator) -> Cases:
    def layered(*sizes: int, m: int = 2) -> Array:
        """Fronts of these sizes, one behind another, whose ranges differ from the whole table's."""
        shares = [rng.dirichlet(np.ones(m), n) * [100, 300, 50, 20][:m] for n in sizes]
        return rng.permutation(np.vstack([P + 400 * r for r, P in enumerate(shares)]).round(1))

    tied = rng.permutation([[0.0, 5], [0, 0], [3, 0]]) + rng.integers(5)
    return {
        "ranks that fit exactly": [(layered(3, 2, 4), 5), (layered(2, 2), 2), (layered(3, 1), 4)],
        "a large rank that is cut": [
            *((layered(2, 6, 1), 2 + places) for places in (1, 2, 3, 4)),
            *((layered(11, 2), n) for n in (5, 7)),
        ],
        "more objectives": [(layered(14, m=3), 9), (layered(1, 16, m=4), 12)],
        TIES: [(tied, 1), (tied[::-1], 1)],
    }


def smaller_contests(F: Array, n: int) -> Iterator[tuple[Array, int]]:
    for (G,) in fewer_rows(F):
        yield from ((G, keep) for keep in (n - 1, n) if 1 <= keep <= len(G))


def filling(F: Array, n: int) -> Iterator[Step]:
    rank = ml.ranks(F)
    cut = cut_rank(rank, n)
    for r in range(1, rank[cut[0]]):
        front = np.flatnonzero(rank == r)
        yield f"Rank {r} is {rows_named(front)}, and fits whole.", front
    if len(later := np.flatnonzero(rank > rank[cut[0]])):
        yield (
            f"The places run out at rank {rank[cut[0]]}, which leaves out {rows_named(later)}.",
            later,
        )
    places = count(n - np.sum(rank < rank[cut[0]]), "place")
    crowding = listing(map(number, ml.crowding_distance(F[cut])))
    yield (
        f"Rank {rank[cut[0]]} has {places} for {rows_named(cut)}, whose distances are {crowding}.",
        cut,
    )


def recomputes(got: Any, F: Array, n: int) -> bool:
    """Whether some order of removing the most crowded row, again and again, leaves `got`."""

    def leads_there(rows: Array) -> bool:
        least, most = crowding_bounds(F[rows])
        spare = ~np.isin(rows, got)
        going = np.flatnonzero(spare & (least <= most.min() + 1e-3))
        return not spare.any() or any(leads_there(np.delete(rows, i)) for i in going[:2])

    rank = ml.ranks(F)
    return kept_of_cut(got, rank, n) is not None and leads_there(cut_rank(rank, n))


def only_offspring(got: Any, F: Array, n: int) -> bool:
    """Whether no row comes from the first rows of F, where the parents would be."""
    return all(min(n, len(F) - n, len(F) // 2) <= i < len(F) for i in got) and (
        len(got) > 0 or n == len(F)
    )


def repeats_a_copy(got: Any, F: Array, n: int) -> bool:
    """Whether the rows' values are a fair choice, but a copy's number stands for another's."""
    numbers = known.rows_for_indices().undo(F[got].tolist(), F)
    return len(set(got)) < len(got) and selects_by(ml.ranks(F), numbers, F, n)


CROWDED = partial(
    Mistake,
    "keeping the most crowded",
    "A large crowding distance means much room, and those are the designs to keep.",
)
EVERYONE = partial(
    Mistake, "crowding over the whole population", "A design's neighbours are of its own rank only."
)
WHOLE = "crowding normalized by the whole population"
WHOLE_RANGE = partial(Mistake, WHOLE, CROWDING_MISTAKES[WHOLE][0])

SURVIVORS = Function(
    "select_survivors",
    ml.nsga2_survivors,
    Stock(contest, rows=(1, 16), more=special_contests),
    points=4,
    accept=lambda got, F, n: selects_by(ml.ranks(F), got, F, n),
    unordered=True,
    shrink=smaller_contests,
    working=filling,
    see='lesson 10, "Step 2: fill by rank"',
    hints=[
        "Rank decides first. Crowding distance matters only within the one rank that does not fit.",
        "Go through the ranks in order, and keep each whole while it fits. For the next one, compute "
        "the distances of its rows alone and take the largest. Return row numbers of `F`, and not "
        "positions within that rank.",
    ],
    explain=partial(ml.explain, ml.nsga2_survivors),
    allowed=["dominates", "ranks", "crowding_distance"],
    mistakes=[
        known.rows_for_indices(),
        known.MASK_FOR_INDICES,
        known.INDICES_FROM_ONE,
        *known.misread_dominance("fits", misranks),
        Mistake(
            "only two objectives",
            known.UNPACKS_TWO.advice,
            fits=lambda got, F, n: selects_by(ml.ranks(F[:, :2]), got, F[:, :2], n),
        ),
        COUNTING(fits=lambda got, F, n: selects_by(counted(F), got, F, n)),
        CROWDED(fits=partial(within_rank, lambda F: -distances(F)), credit=0.25),
        EVERYONE(fits=among_everyone, credit=0.4),
        WHOLE_RANGE(fits=partial(cuts_by, on_the_whole_range), credit=0.5),
        ENDS(fits=partial(cuts_by, without_ends), credit=0.4),
        *crowding_mistakes("fits", within_rank),
        Mistake(
            "ignoring crowding",
            "The rank that does not fit is cut by crowding, not by position in F.",
            fits=partial(within_rank, lambda F: -np.arange(len(F))),
            credit=0.25,
        ),
        Mistake(
            "crowding recomputed after each removal",
            "A good variant, but this task asks for the original: compute the distances once.",
            fits=recomputes,
            credit=0.75,
        ),
        Mistake(
            "always the first n rows",
            "If you sort or slice F, its rows get new numbers. Return the caller's numbers, and "
            "let every row compete, so as not to risk losing the parents or the offspring.",
            imitate=lambda F, n: np.arange(n),
        ),
        Mistake(
            "losing the parents",
            "F holds parents and offspring together, and every row competes: that is elitism.",
            fits=only_offspring,
        ),
        Mistake(
            "rows found again by their values",
            "Copies have the same values but different row numbers. Keep the numbers throughout.",
            recognise=repeats_a_copy,
        ),
    ],
)


# ---- problem_6, from chapter 9 of Martins and Ning. Its rows are numbered from 1.

F1 = [6, 6, 5, 2, 10, 6, 8, 4, 9, 8, 3, 7, 1, 3, 1.5, 4]
F2 = [8, 4, 6, 8, 5, 0.5, 3, 9, 7, 6, 1, 9, 2, 7, 1.5, 6.5]
SIXTEEN = np.column_stack([F1, F2])
CUT = cut_rank(ml.ranks(SIXTEEN), 8)
FROM_ZERO = partial(
    Mistake, "rows numbered from 0", "In this task the rows are numbered from 1, as in the table."
)


def by_row(distance: Array) -> dict[int, float]:
    return dict(zip((CUT + 1).tolist(), distance.tolist(), strict=True))


def kept(merit: Array) -> set[int]:
    """The survivors, if this is the merit of the cut rank's members."""
    first = np.flatnonzero(ml.ranks(SIXTEEN) == 1)
    return {int(i) + 1 for i in [*first, *CUT[np.argsort(-merit)][: 8 - len(first)]]}


PROBLEM_6 = Value(
    "problem_6",
    {
        "ranks": ml.ranks(SIXTEEN),
        "crowding": by_row(distances(SIXTEEN[CUT])),
        "survivors": kept(distances(SIXTEEN[CUT])),
    },
    points=3,
    tolerance=0.006,
    see='lesson 10, "Twelve designs, six places"',
    hints=[
        "Plot the sixteen points and peel off the fronts. How many places are left after rank 1?",
        "Sort the rank that does not fit by f1, and take its ranges from its own members. If you use "
        "your functions, remember that they count rows from 0, and this task from 1.",
    ],
    mistakes={
        "ranks": [
            known.RANKS_FROM_ZERO,
            COUNTING(imitate=partial(counted, SIXTEEN)),
            *known.misread_dominance("imitate", lambda beats: ranks_by(beats, SIXTEEN))[:2],
        ],
        "crowding": [
            WHOLE_RANGE(imitate=lambda: by_row(on_the_whole_range(SIXTEEN, CUT)), credit=0.5),
            EVERYONE(imitate=lambda: by_row(ml.crowding_distance(SIXTEEN)[CUT])),
            ENDS(imitate=lambda: by_row(distances(SIXTEEN[CUT], end=0)), credit=0.6),
            *crowding_mistakes("imitate", lambda crowding: by_row(crowding(SIXTEEN[CUT]))),
            AVERAGED(undo=lambda got: {k: 2 * d for k, d in got.items()}),
            FROM_ZERO(undo=lambda got: {int(k) + 1: d for k, d in got.items()}),
        ],
        "survivors": [
            FROM_ZERO(undo=lambda got: np.add(got, 1)),
            CROWDED(imitate=lambda: kept(-distances(SIXTEEN[CUT]))),
        ],
    },
)


# ---- units_matter


def units_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.ndim != 2 or F.shape[1] != 2 or not np.isfinite(F).all():
        raise ValueError("not a table of two objectives")
    if len(np.unique(F, axis=0)) < max(len(F), 4):
        return "It takes at least four designs, all different: two ends, and two to choose between."
    if not ml.nondominated(F).all():
        return f"Row {np.argmin(ml.nondominated(F))} is dominated, so this is not one front."
    if np.isclose(np.ptp(F[:, 0]), np.ptp(F[:, 1]), atol=0):
        return "objectives on the same scale", "With equal ranges, dividing changes no order."
    scaled, raw = (ml.crowding_distance(F, normalize=flag) for flag in (True, False))
    both = np.isclose(scaled, scaled.min(), atol=0) & np.isclose(raw, raw.min(), atol=0)
    if both.any():
        return (
            f"Row {np.argmax(both)} is the most crowded, or tied for it, in both conventions. "
            "Which objective decides when the gaps are left in their own units?"
        )
    return None


UNITS = Example(
    "units_matter",
    units_fault,
    "a list of [f1, f2] rows",
    points=1,
    see='lesson 10, "Step 3: crowding distance"',
    hints=[
        "Four designs are enough: two ends and two inner ones. Make one objective's range much larger.",
        "With raw gaps, the objective with the large numbers decides. So let one inner design have "
        "less room in that objective, and the other far less room, as a share, in the other one.",
    ],
)

TASKS = [DOMINATES, RANKS, CROWDING, SURVIVORS, PROBLEM_6, UNITS]
