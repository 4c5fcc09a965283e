"""The texts' propositions, put to the package's functions. The numbers are Emmerich and Deutz's."""

import itertools

import numpy as np
import pytest
from support.points import WORKED, beats

import moolab as ml
from moolab.algorithms.matlab import sqp

PAIRS = list(itertools.product("abc", repeat=2))
RELATIONS = [set(itertools.compress(PAIRS, bits)) for bits in itertools.product([0, 1], repeat=9)]
GRID = list(itertools.product(range(3), repeat=2))
T = np.linspace(0, 1, 15)


def has(R):
    return ml.relation_properties("abc", R)


def test_proposition_1_and_6_on_every_relation_of_three_elements():
    for R in RELATIONS:
        found = has(R)
        assert found["asymmetric"] == (found["antisymmetric"] and found["irreflexive"])
        if found["pre-order"]:
            assert has({(x, y) for x, y in R if (y, x) not in R})["strict partial order"]
            off_diagonal = has({(x, y) for x, y in R if x != y})
            assert off_diagonal["strict partial order"] == found["antisymmetric"]
            assert not found["asymmetric"]  # which the text prints in place of antisymmetric
        if found["transitive"]:
            assert ml.minimal_elements("abc", R)


def test_weak_dominance_is_a_partial_order_on_vectors_but_a_pre_order_on_designs():
    assert ml.relation_properties(GRID, ml.weakly_dominates)["partial order"]
    found = ml.relation_properties([-1, 0, 1], lambda x, y: ml.weakly_dominates([x**2], [y**2]))
    assert found["pre-order"] and not found["partial order"]


def test_the_minkowski_sum_holds_every_sum_once():
    A, B = np.random.default_rng(0).integers(3, size=(2, 6, 2))
    assert list(map(tuple, ml.minkowski_sum(A, B))) == sorted({tuple(a + b) for a in A for b in B})


@pytest.mark.parametrize("degrees", [30, 90, 150, 180])
def test_proposition_3_a_convex_cone_gives_a_pre_order_and_a_pointed_one_a_partial_order(degrees):
    cone = ml.Cone.from_angle(degrees)

    def related(scale, shift):
        moved = {a: scale * np.add(a, shift) for a in GRID}
        return {(a, b) for a in GRID for b in GRID if cone.contains(moved[b] - moved[a])}

    found = ml.relation_properties(GRID, related(1, 0))
    assert found["pre-order"] and found["antisymmetric"] == cone.pointed
    assert related(1, 0) == related(2.5, [7, -3])


@pytest.mark.parametrize(
    ("f2", "convex", "concave"),
    [((1 - T) ** 2, True, False), (1 - T**2, False, True), (1 - T, True, True)],
)
def test_definitions_15_and_16_of_convex_and_concave_fronts(f2, convex, concave):
    F = np.column_stack([T, f2]) * [1e-9, 1e9] + [0, 5e9]
    ends = (T == 0) | (T == 1)
    assert ml.supported(F).tolist() == (ends | convex).tolist()
    assert ml.supported(F, maximize=True).tolist() == (ends | concave).tolist()


@pytest.mark.parametrize("m", [1, 2, 3])
def test_propositions_8_and_9_the_supported_rows_are_the_winners_of_positive_weights(m):
    rng = np.random.default_rng(m)
    W = np.array(list(itertools.product(range(1, 33), repeat=m)))
    for F in rng.integers(5, size=(12, 9, m)):  # small enough for W to hold every weight needed
        scores = W @ F.T
        wins = (scores == scores.min(axis=1, keepdims=True)).any(axis=0)
        assert ml.supported(F).tolist() == wins.tolist()
        assert not any(beats(a, b) for a in F for b in F[wins])


def test_a_row_that_wins_only_with_a_zero_weight_is_not_supported():
    assert ml.supported([[0, 4, 0], [3, 3, 0], [4, 0, 0]]).tolist() == [True, False, True]
    assert ml.supported([]).tolist() == []
    with pytest.raises(ValueError, match="infinite value in row 1"):
        ml.supported([[1, 2], [0, np.inf]])


def test_separable_objectives_attain_the_ideal_point_together():
    apart = ml.Problem(lambda x: [(x[0] - 1) ** 2, (x[1] - 2) ** 2], [(0, 4), (0, 4)])
    np.testing.assert_allclose(ml.minimize(apart, ml.WeightedSum(points=3)).X, [[1, 2]], atol=1e-4)


def test_proposition_10_chebyshevs_weights_can_aim_at_any_point_of_a_concave_front():
    aims = np.array([[0.2, 0.96], [0.5, 0.75], [0.9, 0.19]])  # the ideal point is the origin
    weights = aims[:, ::-1] / aims.sum(axis=1, keepdims=True)
    result = ml.minimize(ml.get_problem("concave"), ml.Chebyshev(weights=weights))
    np.testing.assert_allclose(result.population.F, aims, atol=1e-5)


def test_definitions_25_and_26_epsilon_is_the_least_delta_that_dominates():
    A, B = WORKED[:3], WORKED[3:]

    def covered(delta):
        return all(any(ml.weakly_dominates(a, b + delta) for a in A) for b in B)

    least = ml.indicators.epsilon(A, B)
    assert covered(least) and not covered(least - 1e-9)


@pytest.mark.parametrize("m", [2, 4, 8])
def test_the_share_of_nondominated_random_points_grows_with_the_objectives(m):
    """The expected count E(n, m) is the sum of E(k, m - 1) / k up to n, and E(n, 1) is 1."""
    expected = np.ones(30)
    for _ in range(m - 1):
        expected = np.cumsum(expected / np.arange(1, 31))
    counts = [ml.nondominated(F).sum() for F in np.random.default_rng(0).random((300, 30, m))]
    assert np.mean(counts) == pytest.approx(expected[-1], abs=4 * np.std(counts) / 300**0.5)


def test_goal_attainments_hessian_has_no_curvature_in_gamma(monkeypatch):
    hessians, solve = [], sqp.solve_qp
    monkeypatch.setattr(sqp, "solve_qp", lambda H, *rest: hessians.append(H) or solve(H, *rest))
    ml.fgoalattain(lambda x: [2 + (x - 3) ** 2, 5 + x**2 / 4], 1, [3, 6], [1, 1])
    assert len(hessians) > 1
    assert all(H[1].tolist() == H[:, 1].tolist() == [0, 1e-10, 0] for H in hessians)
