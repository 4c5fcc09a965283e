"""The tasks of the sheet 01_pareto_optimality."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import moolab as ml
from moolab.grading import Claim, Claims, Example, Function, Mistake, Value, fewer_rows
from moolab.grading import known_mistakes as known
from moolab.grading.evidence import Step, rows_named
from moolab.grading.known_mistakes import Beats, pareto
from moolab.grading.stock import TIES, Cases, Stock
from moolab.trace.words import count

Array = NDArray[Any]

MAXIMIZING = ("maximizing", known.MISREADINGS["maximizing"][0])
CHAMPIONS = (
    "only the best in each objective",
    "A compromise that is best in nothing can still be nondominated, and a design that ties for a "
    "best value can still be dominated. Does any design beat it?",
)
WORST_OF_ALL = (
    "the nadir taken over all designs",
    "A dominated design has no say in the nadir point, however bad it is.",
)
SWAPPED = ("ideal and nadir swapped", "The ideal point is the good corner, and comes first.")

#: A beginner's wrong ideas of dominance, besides those that every sheet looks for.
WRONG_RULES: dict[str, tuple[str, Beats]] = {
    "better in any one objective": (
        "An advantage somewhere is not enough. What must hold in the other objectives?",
        lambda a, b: (a < b).any(axis=-1),
    ),
    "adding up the objectives": (
        "A sum lets a gain in one objective pay for a loss in another. Dominance never does.",
        lambda a, b: a.sum(axis=-1) < b.sum(axis=-1),
    ),
}


def wrong_rules(answer: Any) -> list[Mistake]:
    """A mistake for each wrong idea of dominance, which leads to `answer(beats, ...)`."""
    own = [
        Mistake(name, advice, imitate=partial(answer, beats))
        for name, (advice, beats) in WRONG_RULES.items()
    ]
    return [*known.misread_dominance("imitate", answer), *own]


def champions(F: Array) -> Array:
    return (F.min(axis=0) == F).any(axis=1)


# Problem 2 of Martins and Ning, chapter 9

FOUR = np.array([[20, 4], [18, 5], [34, 2], [19, 6]])


def letters(mask: Array) -> set[str]:
    return {letter for letter, kept in zip("ABCD", mask, strict=True) if kept}


PROBLEM_2 = Value(
    "problem_2",
    {
        "nondominated": letters(ml.nondominated(FOUR)),
        "ideal": ml.ideal_point(FOUR),
        "nadir": ml.nadir_point(FOUR),
    },
    points=3,
    tolerance=1e-6,
    see='lesson 01, "The ideal and nadir points"',
    hints=[
        "Sketch the four points. For each one, look below it and to its left: is another point "
        "there?",
        "Cross out the dominated designs first. Then take the best value of each column for the "
        "ideal point, and the worst value among the designs that are left for the nadir point.",
    ],
    mistakes={
        "nondominated": [
            Mistake(*MAXIMIZING, imitate=lambda: letters(ml.nondominated(-FOUR))),
            Mistake(*CHAMPIONS, imitate=lambda: letters(champions(FOUR))),
        ],
        "ideal": [
            Mistake(*MAXIMIZING, imitate=lambda: FOUR.max(axis=0)),
            Mistake(*SWAPPED, imitate=lambda: ml.nadir_point(FOUR)),
            Mistake(
                "the ideal point taken for a design",
                "Each of its coordinates may come from a different design.",
                recognise=lambda got: got in FOUR.tolist(),
            ),
        ],
        "nadir": [
            Mistake(*WORST_OF_ALL, imitate=lambda: FOUR.max(axis=0)),
            Mistake(*SWAPPED, imitate=lambda: ml.ideal_point(FOUR)),
        ],
    },
)


# relation


def relation_by(beats: Beats, a: Array, b: Array) -> str:
    if beats(a, b):
        return "dominates"
    if beats(b, a):
        return "dominated"
    return "equal" if (a == b).all() else "incomparable"


relation = partial(relation_by, pareto)


def one_objective_decides(rng: Generator) -> Cases:
    """Each objective in turn is the only one that is better, worse or equal."""
    pairs = []
    for only in [*np.eye(3), *np.eye(5)]:
        a = rng.integers(-2, 7, len(only)).astype(float)
        pairs += [(a, a + step * rng.choice([-1, 1])) for step in (only, 1 - only, 1 - 2 * only)]
    return {"more objectives": pairs}


def comparisons(a: Array, b: Array) -> Iterator[Step]:
    yield f"a is better in {count(np.sum(a < b), 'objective')}, and b in {np.sum(b < a)}."
    yield "A design dominates if it is better somewhere, and the other is better nowhere."


RELATION = Function(
    "relation",
    relation,
    Stock(lambda rng, F: tuple(F), rows=(2, 2), each=8, more=one_objective_decides),
    points=3,
    working=comparisons,
    explain=partial(ml.explain, ml.dominates),
    see='lesson 01, "When is one design better?"',
    hints=[
        "Work out (1, 5) against (1, 7), against (2, 3) and against (1, 5) by hand. Which "
        "questions did you ask?",
        "Ask two questions: is `a` better in at least one objective, and is `b`? There are four "
        "combinations of the answers. Match each with one of the four strings.",
    ],
    mistakes=[
        *wrong_rules(relation_by),
        Mistake(
            "only two objectives",
            known.UNPACKS_TWO.advice,
            imitate=lambda a, b: relation(a[:2], b[:2]),
        ),
        Mistake(
            "equal points called incomparable",
            "Incomparable designs each win somewhere. Here neither wins anywhere.",
            imitate=lambda a, b: relation(a, b).replace("equal", "incomparable"),
        ),
        Mistake(
            "close values taken as equal",
            "Dominance has no tolerance: the smallest difference counts. Compare exactly.",
            fits=lambda got, a, b: (
                got
                in (
                    relation(a, b),
                    relation(a, np.where(np.isclose(a, b), a, b)),
                )
            ),
        ),
    ],
)


# front_mask


def unbeaten(beats: Beats, F: Array, rivals: Array | None = None) -> Array:
    """Whether no other row beats each row. Row i is tried against row j if `rivals[i, j]`."""
    rivals = ~np.eye(len(F), dtype=bool) if rivals is None else rivals
    return ~(beats(F[:, None], F) & rivals).any(axis=0)


def dominators(F: Array) -> Iterator[Step]:
    for i, design in enumerate(F):
        yield f"Row {i} is dominated by {rows_named(np.flatnonzero(pareto(F, design)))}.", [i]


SOME_RIVALS = partial(
    Mistake, "some rivals never tried", "A row's dominator may stand before it in F, or after it."
)

FRONT_MASK = Function(
    "front_mask",
    ml.nondominated,
    Stock(rows=(1, 16), each=4),
    points=2,
    starter=partial(unbeaten, known.MISREADINGS["strictly better everywhere"][1]),
    shrink=fewer_rows,
    working=dominators,
    explain=partial(ml.explain, ml.nondominated),
    see='lesson 01, "Nondominated designs"',
    hints=[
        "Random decimals almost never have equal values. Try the function on the lesson's beams B "
        "and C.",
        "The loops are right, but the test of whether a rival beats a design is not. The "
        "definition of dominance has two halves, and you need both. Check that a row does not "
        "beat itself or its copy.",
    ],
    mistakes=[
        *wrong_rules(unbeaten),
        Mistake(
            "equal points dominating each other",
            "Being no worse is only half of the definition: by that half, a row even beats itself.",
            imitate=lambda F: np.zeros(len(F), dtype=bool),
        ),
        Mistake(*CHAMPIONS, imitate=champions),
        SOME_RIVALS(imitate=lambda F: unbeaten(pareto, F, np.tri(len(F), dtype=bool))),
        SOME_RIVALS(imitate=lambda F: unbeaten(pareto, F, np.tri(len(F), dtype=bool).T)),
        Mistake(
            "True for the dominated rows",
            "True marks a row that nothing dominates.",
            imitate=lambda F: ~unbeaten(pareto, F),
            credit=0.75,
        ),
        Mistake(
            "indices in place of a mask",
            "Return a True or False for each row, and not row numbers.",
            undo=lambda got, F: np.bincount(got, minlength=len(F)) > 0,
            kind="form",
        ),
    ],
)


# ideal_and_nadir


def flipped(F: Array, maximize: Any) -> Array:
    return np.where(maximize, -F, F)


def corners_of(front: Array, maximize: Any) -> list[Array]:
    low, high = front.min(axis=0), front.max(axis=0)
    return [np.where(maximize, high, low), np.where(maximize, low, high)]


def corners(F: Array, maximize: Any, beats: Beats = pareto) -> list[Array]:
    return corners_of(F[unbeaten(beats, flipped(F, maximize))], maximize)


def with_directions(rng: Generator, F: Array) -> tuple[Array, list[bool]]:
    return F, (rng.random(F.shape[1]) < 0.4).tolist()


def hidden_nadirs(rng: Generator) -> Cases:
    """A tie for a best value, and a worst value held by a row that is best in nothing."""

    def disguised(*rows: list[int]) -> tuple[Array, list[bool]]:
        F, maximize = with_directions(rng, rng.permutation(rows).astype(float))
        return np.where(maximize, 12 - F, F), maximize

    return {
        TIES: [disguised([1, 5], [1, 8], [4, 2], [7, 2])],
        "more objectives": [disguised([1, 5, 5], [5, 1, 5], [5, 5, 1], [9, 2, 2])],
    }


def front_then_corners(F: Array, maximize: list[bool]) -> Iterator[Step]:
    front = np.flatnonzero(ml.nondominated(F, maximize=maximize))
    yield f"With larger counted as better where maximize says so, the front is {rows_named(front)}."
    yield "The ideal point has each column's best value on the front.", [0]
    yield "The nadir point has each column's worst value on the front.", [1]


UNTURNED = partial(
    Mistake,
    "the front found without maximize",
    "Which rows are nondominated depends on the direction of each column.",
    credit=1 / 3,
)

IDEAL_AND_NADIR = Function(
    "ideal_and_nadir",
    corners,
    Stock(with_directions, rows=(1, 16), each=4, more=hidden_nadirs),
    points=3,
    shrink=fewer_rows,
    working=front_then_corners,
    explain=lambda F, maximize: ml.explain(ml.nondominated, F, maximize=maximize),
    allowed=["nondominated", "dominates"],
    see='lesson 01, "The ideal and nadir points"',
    hints=[
        "Solve it first for a table in which everything is minimized. Which rows may decide the "
        "nadir point?",
        "Change the sign of the maximized columns in a copy of the table. Keep the nondominated "
        "rows. Take the best and the worst value of each column. Then change the signs back.",
    ],
    mistakes=[
        Mistake(*SWAPPED, undo=lambda got, *_: got[::-1], kind="mistake"),
        Mistake(*WORST_OF_ALL, imitate=corners_of),
        Mistake(
            "ignoring maximize",
            "In a maximized column the best value is the largest, and that changes the front too.",
            imitate=lambda F, up: corners(F, False),
            credit=1 / 3,
        ),
        UNTURNED(imitate=lambda F, up: corners_of(F[unbeaten(pareto, F)], up)),
        UNTURNED(
            imitate=lambda F, up: [corners(F, up)[0], corners_of(F[unbeaten(pareto, F)], up)[1]]
        ),
        Mistake(
            "signs not restored",
            "Negating a column is a good way to maximize it, but the caller wants the real values.",
            imitate=lambda F, up: corners(flipped(F, up), False),
            credit=0.6,
        ),
        Mistake(
            "the nadir from the best in each objective",
            "That works for two objectives. With more, a compromise may hold the worst value.",
            imitate=lambda F, up: corners(F[champions(flipped(F, up))], up),
        ),
        Mistake(
            "the nadir from the best in each objective",
            "With ties, such a row may be dominated. With three objectives, a compromise may hold "
            "the worst value.",
            imitate=lambda F, up: corners_of(F[flipped(F, up).argmin(axis=0)], up),
        ),
        *known.misread_dominance("imitate", lambda beats, F, up: corners(F, up, beats)),
    ],
)


# wins_mislead


def wins_fault(got: Any) -> str | tuple[str, str] | None:
    F = np.array(got, dtype=float)
    if F.ndim != 2 or F.shape[1] != 2 or not np.isfinite(F).all():
        raise ValueError("not a table of two objectives")
    if len(F) > 20:
        return "Use at most 20 designs. Far fewer will do."

    def misleads(F: Array) -> bool:
        wins, best = pareto(F[:, None], F).sum(axis=1), ml.nondominated(F)
        return not best.all() and wins[~best].max() > wins[best].min()

    if misleads(F):
        return None
    if misleads(-F):
        return "maximizing", "Your example works if larger is better. Here smaller is better."
    if ml.nondominated(F).all():
        return "No design here is dominated, and the example needs one that is."
    return (
        "Every nondominated design here has at least as many wins as every dominated one. "
        "Where could a design lie, safe from all the others and yet ahead of few?"
    )


WINS_MISLEAD = Example(
    "wins_mislead",
    wins_fault,
    "a list of [f1, f2] rows",
    see='lesson 01, "Nondominated designs"',
    hints=[
        "How many beams did the lesson's beam A dominate? Where on the front did it lie?",
        "Build two separate groups. One needs a design that is dominated, but still dominates "
        "another. The other needs a design that is incomparable with everything else.",
    ],
)


# Problem 1 of Martins and Ning, chapter 9. The reasons are numbered as on the sheet.

CLAIMS = {
    "a": Claim(
        True,
        9,
        "a sample taken for the front",
        "A grid or a run gives finitely many designs. What lies between two of them?",
    ),
    "b": Claim(
        False,
        4,
        "more objectives taken for better",
        "Recall what became of the nondominated share as objectives were added.",
    ),
    "c": Claim(
        True,
        13,
        "constraints taken for untouchable",
        "The beam's sag could have been a limit. What did we gain by not fixing one?",
    ),
    "d": Claim(
        True,
        1,
        "conflict taken for granted",
        "If no variable is shared, what does improving one objective cost the other?",
    ),
    "e": Claim(
        False,
        11,
        "better in any one objective",
        "By this rule, could two designs dominate each other?",
    ),
    "f": Claim(
        False,
        6,
        "unbeaten taken for beating all",
        "Take two designs on a front. Does either dominate the other?",
    ),
    "g": Claim(
        False,
        15,
        "no gain at all, in place of no free gain",
        "Stand in the middle of a front. Is there no design with a lower f1?",
    ),
    "h": Claim(
        True,
        3,
        "one weighted sum taken for the whole method",
        "How many designs does one choice of weights give, and how do you get another?",
    ),
    "i": Claim(
        False,
        8,
        "the roles in the epsilon-constraint method swapped",
        "With three objectives, how many would this leave to be minimized at once?",
    ),
    "j": Claim(
        True,
        14,
        "the ideal point taken for a design",
        "The claim is about a point of objective space, not about a design.",
    ),
    "k": Claim(
        False,
        {3, 8},
        "one solve taken for the limit",
        "One solve gives one point. Nothing says that you must stop at one.",
    ),
    "l": Claim(
        False,
        12,
        "a population taken for enough",
        "How does an ordinary genetic algorithm decide which of two designs is fitter?",
    ),
}
PROBLEM_1 = Claims(
    "problem_1",
    CLAIMS,
    points=6,
    see='lesson 01, "Pareto optimality"',
    hints=[
        "Try each claim on the lesson's beams. One counterexample is enough to make a claim false.",
        "First cross out the reasons that are false in themselves. For a to d, reread the "
        "sections on the efficient set, on conflict and on where dominance fails. For e, f, g and "
        "j, compare word by word with the definitions. For h, i, k and l, reread the section on "
        "preferences.",
    ],
)

TASKS = [PROBLEM_2, RELATION, FRONT_MASK, IDEAL_AND_NADIR, WINS_MISLEAD, PROBLEM_1]
