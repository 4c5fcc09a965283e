"""The sheet on orders and cones knows right answers, and names the usual wrong ones."""

import numpy as np
from support.marking import verdicts

SHEET = "02_orders_and_cones"

PROPERTIES = {
    "no heavier": {"transitive", "reflexive"},
    "better in both": ("Transitive", "irreflexive", "asymmetric", "antisymmetric"),
    "similar mass": ["symmetric", "reflexive"],
}
FRONT = [(10, 4), (2, 12), (4, 9), (5, 8), (6, 6), (7, 5)]
SUM = [*FRONT, (7, 8), (9, 5)]
CLAIMS = {"a": (False, 4), "b": (True, 6), "c": (False, 1), "d": (False, 2)}


test_properties = verdicts(
    SHEET,
    "properties",
    (PROPERTIES, None),
    (PROPERTIES | {"no heavier": "reflexive and transitive"}, None),
    (
        PROPERTIES
        | {"better in both": ["irreflexive", "asymmetric", "anti-symmetric", "transitive"]},
        None,
    ),
    (
        PROPERTIES | {"no heavier": ["reflexive", "antisymmetric", "transitive"]},
        ["a tie taken for equality"],
    ),
    (
        PROPERTIES | {"better in both": ["irreflexive", "asymmetric", "transitive"]},
        ["a property with no case taken to fail"],
    ),
    (
        PROPERTIES | {"similar mass": ["reflexive", "symmetric", "transitive"]},
        ["closeness taken to be transitive"],
    ),
    (PROPERTIES | {"better in both": ["symmetric"]}, []),
)


def without(below):
    """The elements j for which no i is `below(R, i, j)`."""
    return lambda R: [j for j in range(len(R)) if not any(below(R, i, j) for i in range(len(R)))]


def by_striking_out(R):
    left = set(range(len(R)))
    for i, j in np.argwhere(R):
        if not R[j, i]:
            left.discard(j)
    return left


test_minimal_indices = verdicts(
    SHEET,
    "minimal_indices",
    (without(lambda R, i, j: R[i][j] and not R[j][i]), None),
    (lambda R: np.where((R <= R.T).all(axis=0)), None),
    (by_striking_out, None),
    (without(lambda R, i, j: R[j, i] and not R[i, j]), ["maximal in place of minimal"]),
    (without(lambda R, i, j: i != j and not R[j, i]), ["least in place of minimal"]),
    (without(lambda R, i, j: R[i, j]), ["an element below itself"]),
    (without(lambda R, i, j: i != j and R[i, j]), ["ties counting against each other"]),
    (lambda R: ~(R & ~R.T).any(axis=0), ["a mask in place of indices"]),
    (lambda R: by_striking_out(R) or [0], []),
    (without(lambda R, i, j: R[i, j] and R[:, i].sum() < R[:, j].sum()), []),  # needs transitivity
    (lambda R: [], []),
)

test_drive_train = verdicts(
    SHEET,
    "drive_train",
    ({"sum": np.array(SUM), "front": set(FRONT)}, None),
    ({"sum": [(2, 12), (6, 6), (10, 4)], "front": FRONT}, ["adding row by row"]),
    ({"sum": [*SUM, (4, 9)], "front": [*FRONT, (4, 9)]}, ["a point listed twice"]),
    ({"sum": SUM, "front": SUM}, ["good parts taken to make a good whole"]),
    ({"sum": SUM, "front": [*FRONT, (9, 5)]}, ["strictly better everywhere"]),
    ({"sum": SUM[1:], "front": FRONT}, []),
)


def cross(p, q):
    return p[0] * q[1] - p[1] * q[0]


def cramer(u, v, step):
    return cross(step, v) / cross(u, v), cross(u, step) / cross(u, v)


def inverted(u, v, step):
    return np.linalg.inv(np.column_stack([u, v])) @ step


def solved(u, v, step):
    return np.linalg.solve(np.column_stack([u, v]), step)


def cone(test=lambda s, t: min(s, t) >= 0 and s + t > 0, amounts=cramer):
    return lambda a, b, u, v: test(*amounts(u, v, b - a))


def by_angles(a, b, u, v):
    def angle(p, q):
        return abs(np.arctan2(cross(p, q), p @ q))

    if any(a != b) and angle(u, b - a) + angle(b - a, v) < angle(u, v) + 1e-9:
        return True


EDGES, ROUNDING = "the edges left out", "rounding on an edge"

test_cone_dominates = verdicts(
    SHEET,
    "cone_dominates",
    (cone(), None),
    (cone(lambda s, t: min(s, t) > -1e-9 and max(s, t) > 1e-9, inverted), None),
    (cone(amounts=lambda *given: solved(*given).round(6)), None),
    (by_angles, None),
    (cone(amounts=inverted), [ROUNDING]),
    (cone(amounts=solved), [ROUNDING]),
    (cone(lambda s, t: max(s, t) <= 0 and s + t < 0), ["the step reversed"]),
    (cone(lambda s, t: s > 0 and t > 0), [EDGES]),
    (cone(lambda s, t: s > 0 and t > 0, solved), [EDGES]),
    (cone(lambda s, t: s > 0 and t >= 0), [EDGES]),
    (cone(lambda s, t: s >= 0 and t >= 0), ["equal points dominating each other"]),
    (lambda a, b, u, v: all(a <= b) and any(a < b), ["the Pareto cone in place of the one given"]),
    (cone(amounts=lambda u, v, step: (step @ u, step @ v)), ["projecting on the edges"]),
    (cone(amounts=lambda u, v, step: np.linalg.solve([u, v], step)), ["the generators as rows"]),
    (
        cone(amounts=lambda u, v, step: (cross(u, step), cross(step, v))),
        ["one order of the edges assumed"],
    ),
    (cone(amounts=lambda *given: np.trunc(cramer(*given))), []),
    (lambda a, b, u, v: False, []),
)

test_broken_chain = verdicts(
    SHEET,
    "broken_chain",
    ([(0, 0), (5, -0.6), (10, -1.2)], None),
    (np.array([[0.1, 4], [1.1, 2], [2.1, 0]]), None),
    ([[0, 0], [2, 2], [4, 4]], ["a chain that holds"]),
    ([[0, 0], [0, 0], [0, 0]], []),
    ([[0, 0], [2, 2]], []),
)

test_claims = verdicts(
    SHEET,
    "claims",
    (CLAIMS, None),
    (CLAIMS | {"a": (True, 3)}, ["a wider cone taken to keep more"]),
    (CLAIMS | {"b": (False, 5)}, ["minimal elements taken for luck"]),
    (CLAIMS | {"c": (True, 3)}, ["a cone taken to ignore units"]),
    (CLAIMS | {"d": (True, 7)}, ["a half-plane taken to be pointed"]),
)
