"""The tasks of the sheet 07_goal_attainment."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from moolab.grading import Claim, Claims, Example, Function, Mistake, Value
from moolab.grading.diagnosis import Args
from moolab.grading.evidence import Step
from moolab.grading.known_mistakes import is_nan
from moolab.grading.stock import SCALES, Cases, Stock, fewer_entries
from moolab.trace.words import number, point

Array = NDArray[Any]

ADVICE = {
    "multiplying by the weights": (
        "A weight is the amount of its objective that counts as one unit of γ. The larger it is, "
        "the more that goal may be missed."
    ),
    "stopping at the goal": "γ may be negative: a design that beats every goal gets credit for it.",
    "the miss with the wrong sign": "A miss is positive where the objective is above its goal.",
    "a zero weight ignored": (
        "Put w = 0 into that objective's constraint. The constraint is still there: what does it say?"
    ),
}


def shared(name: str, **how: Any) -> Mistake:
    return Mistake(name, ADVICE[name], **how)


# ---- pumps

LOW, HIGH = (8, 5), (20, 11)


def pump(goal: tuple[int, int], weights: tuple[float, float]) -> list[float]:
    gamma = (30 - goal[0] - 2 * goal[1]) / (weights[0] + 2 * weights[1])
    return [gamma, *np.add(goal, np.multiply(gamma, weights))]


def multiplied(goal: tuple[int, int], weights: tuple[int, int]) -> Mistake:
    inverse = (1 / weights[0], 1 / weights[1])
    return shared("multiplying by the weights", imitate=partial(pump, goal, inverse))


FLIPPED = shared(
    "the miss with the wrong sign", undo=lambda got: [-got[0], *got[1:]], kind="mistake", credit=0.5
)

PUMPS = Value(
    "pumps",
    {
        "a": pump(LOW, (1, 1)),
        "b": pump(LOW, LOW),
        "c": pump(LOW, (0, 1)),
        "d": pump(HIGH, (2, 1)),
    },
    points=2,
    see='lesson 07, "Move the goal and the weights"',
    hints=[
        "Draw the front, the goal, and the line from the goal in the direction of the weights. "
        "Where on your drawing is the answer?",
        "A point of that line is goal + γ w. Put its two coordinates into the equation of the "
        "front, and solve for γ. Then put γ back to get the pump.",
        "For b, look up which weights turn each miss into a fraction of its goal. The same "
        "equation also works for a zero weight, and for a negative γ.",
    ],
    tolerance=0.008,
    mistakes={
        "a": [FLIPPED],
        "b": [
            FLIPPED,
            multiplied(LOW, LOW),
            Mistake(
                "γ as a percentage",
                "Give γ as a fraction of the goals: 0.25 for 25 %.",
                undo=lambda got: [got[0] / 100, *got[1:]],
                kind="form",
            ),
            Mistake(
                "equal weights for equal percentages",
                "Equal weights give equal misses in the objectives' own units. A percentage of what?",
                imitate=partial(pump, LOW, (1, 1)),
            ),
        ],
        "c": [
            FLIPPED,
            shared("a zero weight ignored", fits=lambda got: got in ([-5, 30, 0], [0, 20, 5])),
            Mistake(
                "the wrong goal made hard",
                "Which objective has the zero weight, and can γ loosen its constraint?",
                imitate=partial(pump, LOW, (1, 0)),
            ),
        ],
        "d": [
            FLIPPED,
            multiplied(HIGH, (2, 1)),
            shared("stopping at the goal", imitate=lambda: [0, *HIGH]),
        ],
    },
)


# ---- attainment_factor


def factor(
    f: Array, goal: Array, weights: Array, of: Callable[[Array], Any] = np.max, power: int = -1
) -> float:
    """The right answer; or a wrong one, with another `of` the misses or `power` of the weights."""
    soft = weights > 0
    if (f > goal)[~soft].any():
        return np.inf
    return float(of((f - goal)[soft] * weights[soft] ** power))


def soft_only(f: Array, goal: Array, weights: Array) -> float:
    return factor(f[weights > 0], goal[weights > 0], weights[weights > 0])


def soft_goals(rng: Generator, F: Array) -> Args:
    return *F, rng.choice([1 / 32, 0.25, 0.5, 1, 2, 3, 5], F.shape[1])


def hard_goals(rng: Generator, F: Array) -> Args:
    f, goal, weights = soft_goals(rng, F)
    weights[rng.permutation(len(f))[: rng.integers(1, len(f))]] = 0
    return f, goal, weights


#: A near miss is still far larger than a solver's tolerance for a hard goal.
DESIGNS = partial(Stock, rows=(2, 2), near=2.0**-10, valid=lambda f, goal, w: w.any())


def special_designs(rng: Generator) -> Cases:
    far_ahead = np.array([-3e10, -7e10]), np.zeros(2), rng.integers(1, 4, 2) / 2
    cases: Cases = {SCALES: [far_ahead]}
    for f, goal, w in DESIGNS(hard_goals, each=4).pooled(rng):
        worst = np.sign((f - goal)[w == 0].max())
        outcome = {-1: "beaten", 0: "met exactly", 1: "missed"}[worst]
        cases.setdefault(f"a hard goal that is {outcome}", []).append((f, goal, w))
    return cases


def demands(f: Array, goal: Array, weights: Array) -> Iterator[Step]:
    for i, (miss, w) in enumerate(zip(f - goal, weights, strict=True)):
        if w:
            yield f"Objective {i} has the miss {number(miss)}, so it needs γ ≥ {number(miss / w)}."
        else:
            yield f"Objective {i} has no weight, and holds for {'no' if miss > 0 else 'every'} γ."
    yield "The answer is the smallest γ that meets all these needs, if there is one."


def divides_by_zero(got: Any, f: Array, goal: Array, weights: Array) -> bool:
    return not weights.all() and is_nan(got)


FACTOR = Function(
    "attainment_factor",
    factor,
    DESIGNS(soft_goals, more=special_designs),
    points=3,
    see='lesson 07, "The slack form"',
    hints=[
        "Solve one constraint for γ on paper. What does it say if the weight is positive? What is "
        "left of it if the weight is zero?",
        "Treat the two kinds of goal separately. First test whether a hard goal is missed. If "
        "none is, each of the other goals gives a lower limit for γ, and one γ must satisfy them "
        "all.",
    ],
    shrink=partial(fewer_entries, least=2),
    working=demands,
    mistakes=[
        shared("multiplying by the weights", imitate=partial(factor, power=1)),
        shared("stopping at the goal", imitate=lambda *args: max(factor(*args), 0), credit=0.5),
        shared("the miss with the wrong sign", imitate=partial(factor, of=lambda v: (-v).max())),
        shared("a zero weight ignored", imitate=soft_only),
        Mistake(
            "every zero weight taken as impossible",
            "A hard goal rules out only the designs that miss it.",
            imitate=lambda f, goal, w: factor(f, goal, w) if w.all() else np.inf,
        ),
        Mistake(
            "a hard goal that holds counted as γ = 0",
            "A hard goal that holds does so for every γ, even a negative one.",
            imitate=lambda f, goal, w: max(factor(f, goal, w), -np.inf if w.all() else 0),
        ),
        Mistake(
            "the weights left out",
            "Each miss must be turned into units of γ before the misses are compared.",
            imitate=partial(factor, power=0),
        ),
        Mistake(
            "misses added up",
            "One γ has to satisfy each constraint by itself. Room in one does not pay for another.",
            imitate=partial(factor, of=np.sum),
        ),
        Mistake(
            "the best miss instead of the worst",
            "The smallest γ that satisfies every constraint is set by the most demanding one.",
            imitate=partial(factor, of=np.min),
        ),
        Mistake(
            "beating a goal counted as a miss",
            "These are not equality goals: being below a goal is good.",
            imitate=partial(factor, of=lambda v: np.abs(v).max()),
        ),
        Mistake(
            "dividing by a zero weight",
            "A hard goal that is met exactly gives 0 / 0. Treat the hard goals apart from the rest.",
            recognise=divides_by_zero,
        ),
        Mistake(
            "a hard goal met exactly counted as missed",
            "The constraints allow equality.",
            imitate=lambda f, goal, w: np.inf if (f >= goal)[w == 0].any() else factor(f, goal, w),
        ),
    ],
)


# ---- slack_constraints


def constraints(
    f: Array, gamma: float, goal: Array, weights: Array, k: int, miss: int = -1, slack: int = -1
) -> Array:
    """The right values; or wrong ones, with other factors for the second side's two terms."""
    second = miss * (f - goal) + slack * weights * gamma
    return np.append(f - goal - weights * gamma, second[:k])


def slack_point(rng: Generator, F: Array) -> Args:
    f, goal, weights = (hard_goals if rng.random() < 0.2 else soft_goals)(rng, F)
    gamma = float(rng.choice([-1.5, -0.25, 0, 0.5, 2, 3]))
    return f, gamma, goal, weights, int(rng.integers(len(f) + 1))


def pairs_swapped(got: Any, f: Array, gamma: float, goal: Array, weights: Array, k: int) -> Array:
    values, m = np.ravel(got), len(f)
    return np.concatenate([values[m:], values[k:m], values[:k]])


def uses_abs(got: Any, f: Array, gamma: float, goal: Array, weights: Array, k: int) -> bool:
    folded = (np.abs(f - goal) - weights * gamma)[:k]
    return k == 0 or np.allclose(got[:k], folded) or np.allclose(got[-k:], folded)


def both_sides(f: Array, gamma: float, goal: Array, weights: Array, k: int) -> Iterator[Step]:
    m, allowed = len(f), weights * gamma
    yield (
        f"The objectives lie {point(f - goal)} above their goals, and are allowed {point(allowed)}. "
        "Each value says by how much the allowance is exceeded.",
        range(m),
    )
    if k:
        yield (
            f"Those with equality goals lie {point((goal - f)[:k])} below them, with the same allowance.",
            range(m, m + k),
        )


SLACK = Function(
    "slack_constraints",
    constraints,
    Stock(slack_point, rows=(2, 2), each=4, valid=lambda f, *others: others[-1] <= len(f)),
    points=2,
    see='lesson 07, "Three goals: placing poles"',
    hints=[
        "Try one objective that equals its goal, with w = 1 and γ = 2. Both constraints should "
        "hold. What values does the given code return?",
        "|a| ≤ b means a ≤ b and −a ≤ b. Decide what a and b are here, and bring each inequality "
        "into the form 'value ≤ 0'. Which term changes its sign, and which does not?",
    ],
    starter=partial(constraints, slack=1),
    shrink=partial(fewer_entries, least=2),
    working=both_sides,
    mistakes=[
        Mistake(
            "the lower side first",
            "Each of your pairs has its lower side first, which means the same to a solver.",
            undo=pairs_swapped,
            credit=1,
        ),
        Mistake(
            "every goal an equality",
            "Only the first k objectives get a second constraint.",
            imitate=lambda f, gamma, goal, w, k: constraints(f, gamma, goal, w, len(f)),
            credit=0.5,
        ),
        Mistake(
            "no slack below the goal",
            "Now the objective may not fall below its goal at all. It has the same allowance on "
            "both sides.",
            imitate=partial(constraints, slack=0),
        ),
        Mistake(
            "the same side twice",
            "Both constraints of the pair now limit the objective from above.",
            imitate=partial(constraints, miss=1),
        ),
        Mistake(
            "only the slack mirrored",
            "Which term should differ between too high and too low: the miss, or the allowance?",
            imitate=partial(constraints, miss=1, slack=1),
        ),
        Mistake(
            "the corner is back",
            "An absolute value has a corner at the goal. Give each side a smooth constraint.",
            fits=uses_abs,
        ),
    ],
)


# ---- bad_step


def step_fault(got: Any) -> str | tuple[str, str] | None:
    rows = np.array(got, dtype=float)
    if rows.shape != (2, 3) or not np.isfinite(rows).all():
        raise ValueError("not two rows of three numbers")
    misses, gamma = rows[:, :2], rows[:, 2]
    psi = gamma + 2 * np.maximum(0, misses - gamma[:, None]).sum(axis=1)
    if not (misses[1] > misses[0]).all():
        return "Both misses must be larger in the second row than in the first."
    if gamma[0] > misses[0].max():
        return "In the first row, γ must be at most the worst miss."
    if psi[1] < psi[0] - 1e-12 * np.abs(rows).max():
        return None
    if gamma[0] == misses[0].max():
        return "γ kept equal to the worst miss", (
            "Then ψ starts at the worst miss, and it is never below the worst miss. "
            "γ is a free variable: where must it start for ψ to have room to fall?"
        )
    return f"ψ goes from {psi[0]:.4g} to {psi[1]:.4g}, so the solver would reject this step."


BAD_STEP = Example(
    "bad_step",
    step_fault,
    "two rows of [miss_1, miss_2, gamma]",
    points=1,
    see='lesson 07, "Which steps count as progress?"',
    hints=[
        "γ is a free variable. For fixed misses, work out ψ for a few values of γ. When is ψ much "
        "larger than the worst miss?",
        "Let the first point pay large penalties. Then let both misses grow a little, and choose "
        "the new γ so that the penalties shrink by more than γ grows.",
    ],
)

CLAIMS = Claims(
    "claims",
    {
        "a": Claim(
            False,
            4,
            "the size of the weights",
            "Does the line through the goal turn if w is longer?",
        ),
        "b": Claim(False, 7, "stopping at the goal", "Move the explorer's goal behind the front."),
        "c": Claim(
            True,
            1,
            "weakly efficient taken for efficient",
            "Can two designs tie in their worst miss?",
        ),
        "d": Claim(
            True, 5, "a corner in the slack form", "Write out its objective and one constraint."
        ),
        "e": Claim(False, 3, "a zero weight ignored", ADVICE["a zero weight ignored"]),
    },
    points=2,
    see='lesson 07, "The slack form"',
    hints=[
        "Write down the slack form, and make in it the change that a claim describes. What "
        "happens to each constraint?",
        "Test a, b and e in the lesson's explorer. For c, read 'Where it fails'. For d, list the "
        "functions that the solver sees. Two of the reasons are false statements themselves: "
        "cross them out first.",
    ],
)

TASKS = [PUMPS, FACTOR, SLACK, BAD_STEP, CLAIMS]
