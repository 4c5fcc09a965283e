"""The sheet on boundary intersection names each mistake, and accepts any right answer."""

import numpy as np
from support.marking import mark, sheet_named, verdicts

SHEET = "06_boundary_intersection"
HAND = {"base": (3.5, 15), "normal": (-4, -32), "alpha": 1 / 8}
QUASI = [5, 4.0189, 3.1139, 2.3301, 1.6729, 1.1359, 0.7112, 0.3917, 0.1705, 0.0418, 0]
EXACT = [5, 1.9777, 1.2798, 0.8528, 0.5616, 0.3560, 0.2105, 0.1104, 0.0461, 0.0109, 0]


def line(matrix=lambda A, z: (A - z).T, normal=lambda P: -P @ np.ones(len(P)), back=1):
    def point_on_line(payoff, b, alpha):
        z = np.diag(payoff)
        P = matrix(payoff, z)
        return P @ b + back * z + alpha * normal(P)

    return point_on_line


def fence(scale=lambda F: (F - F.min(axis=0)) / np.ptp(F, axis=0), side=1, limit=1e-9):
    def behind_fence(F, b):
        G = scale(F)
        first, second = G[G[:, 0].argmin()], G[G[:, 1].argmin()]
        beyond = side * (G - b[0] * first - b[1] * second) @ (second - first)
        return min(np.flatnonzero(beyond <= limit), key=lambda i: F[i, 1])

    return behind_fence


ROWS, BACK = "anchors as rows of P", "the utopia point not added back"
FROM_UTOPIA, AWAY = "anchors not measured from the utopia point", "the normal points away"
UNIT, REVERSED = "a normal of length 1", "b in reverse order"

test_by_hand = verdicts(
    SHEET,
    "by_hand",
    (HAND, None),
    ({"base": np.array([[3.5], [15]]), "normal": [[-4], [-32]], "alpha": "1/8"}, None),
    (HAND | {"base": [2.5, 12]}, [BACK]),
    (HAND | {"base": [2.5, 23]}, [REVERSED]),
    (HAND | {"base": [21, 4.5]}, [ROWS]),
    (HAND | {"normal": [4, 32]}, [AWAY]),
    (HAND | {"normal": [-6, -38]}, [FROM_UTOPIA]),
    (HAND | {"normal": [-0.124, -0.992], "alpha": 4.031}, [UNIT]),
    (HAND | {"alpha": -1.875}, ["a root outside the bounds"]),
    (HAND | {"alpha": 0.9}, []),
)


def looped(payoff, b, alpha):
    m = len(b)
    return [
        sum(b[i] * payoff[i][j] - alpha * (payoff[i][j] - payoff[j][j]) for i in range(m))
        for j in range(m)
    ]


def towards_utopia(payoff, b, alpha):
    step = len(b) * (payoff.min(axis=0) - payoff.mean(axis=0))
    return (np.average(payoff, axis=0, weights=b) + alpha * step).round(4)[:, None]


test_point_on_line = verdicts(
    SHEET,
    "point_on_line",
    (line(), None),
    (looped, None),
    (towards_utopia, None),
    (line(matrix=lambda A, z: A - z), [ROWS]),
    (line(normal=lambda P: -P.sum(axis=0)), ["the normal summed along the wrong axis"]),
    (line(back=0), [BACK]),
    (line(matrix=lambda A, z: A.T), [FROM_UTOPIA]),
    (line(normal=lambda P: P.sum(axis=1)), [AWAY]),
    (line(normal=lambda P: -P.mean(axis=1)), ["the mean of the columns"]),
    (line(normal=lambda P: -P.sum(1) / (np.linalg.norm(P.sum(1)) or 1)), [UNIT]),
    (line(normal=lambda P: -P.max(axis=1)), []),  # right for two objectives
    (lambda payoff, b, alpha: looped(payoff, b, abs(alpha)), []),
    (lambda payoff, b, alpha: looped(payoff.astype(int), b, alpha), []),
)


def by_walking(F, b):
    order = sorted(range(len(F)), key=lambda i: F[i, 0])
    (left, top), (right, bottom) = F[order[0]], F[order[-1]]
    along = [(F[i, 0] - left) / (right - left) + (top - F[i, 1]) / (top - bottom) for i in order]
    return order[np.searchsorted(along, 2 * b[1], side="right") - 1]


BY_DEVIATION = fence(lambda F: F / F.std(axis=0))

test_behind_fence = verdicts(
    SHEET,
    "behind_fence",
    (fence(), None),
    (fence(limit=0), None),
    (fence(lambda F: F / (np.ptp(F, axis=0) + 1e-6)), None),
    (by_walking, None),
    (fence(lambda F: F / F.max(axis=0)), ["divided by the largest value"]),
    (BY_DEVIATION, ["divided by the standard deviation"]),
    (fence(lambda F: F / [1, 1000]), ["one pair of units assumed"]),
    (lambda F, b: fence()(F, 1 - b), [REVERSED]),
    (fence(side=-1), ["the wrong side of the fence"]),
    (fence(limit=-1e-9), ["the fence itself left out"]),
    (fence(lambda F: F / np.linalg.norm(F, axis=0)), []),
    (fence(lambda F: F / np.maximum(np.ptp(F, axis=0), 1)), []),
    (lambda F, b: 1, []),
)


def test_the_standard_deviation_moves_the_fence():
    case = np.array([[1.0, 10], [3, 7], [4, 3], [5, 0]]), np.array([0.6, 0.4])
    assert (BY_DEVIATION(*case), sheet_named(SHEET).task("behind_fence").reference(*case)) == (0, 1)


def test_the_fence_in_own_units_is_the_fault_that_was_given():
    assert mark(SHEET, "behind_fence", fence(lambda F: F)).verdict == "not attempted"


BOWLS = {"quasi": np.round(QUASI, 3), "exact": np.round(EXACT, 3)}

test_problem_5 = verdicts(
    SHEET,
    "problem_5",
    (BOWLS, None),
    (BOWLS | {"quasi": QUASI[::-1]}, ["the subproblems in reverse order"]),
    (BOWLS | {"exact": QUASI}, ["the other normal"]),
    (BOWLS | {"quasi": np.linspace(5, 0, 11)}, ["base points as answers"]),
)

test_boundary = verdicts(
    SHEET,
    "boundary",
    ([[0, 10], [1, 2], [3, 12], [10, 0]], None),
    ([[0, 10], [2, 4], [5, 4], [10, 0]], None),  # only weakly efficient
    ([[0, 10], [8, 8], [10, 0]], ["a boundary that only falls"]),
    ([[0, 10], [3, 2], [6, 7], [10, 0]], ["the line ends on the front"]),
    ([[0, 10], [6, 6], [2, 3], [10, 0]], []),
    ([[0, 10], [2, -1], [6, 6], [10, 0]], []),
    ([1, 2], []),
)
