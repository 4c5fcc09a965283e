import itertools
import operator

import numpy as np
import pytest
from hypothesis import given
from support.points import tables

import moolab as ml


def test_all_512_relations_on_three_elements_give_the_published_counts():
    pairs = list(itertools.product("abc", repeat=2))
    found = [
        ml.relation_properties("abc", itertools.compress(pairs, bits))
        for bits in itertools.product([0, 1], repeat=9)
    ]
    counts = {name: sum(properties[name] for properties in found) for name in found[0]}
    assert counts == {
        "reflexive": 64,
        "irreflexive": 64,
        "symmetric": 64,
        "asymmetric": 27,
        "antisymmetric": 216,
        "transitive": 171,
        "pre-order": 29,
        "partial order": 19,
        "strict partial order": 19,
    }


def test_the_trace_gives_a_counterexample():
    wins = [("rock", "scissors"), ("scissors", "paper"), ("paper", "rock")]
    table = ml.explain(ml.relation_properties, ["rock", "paper", "scissors"], wins).tables[
        "Properties"
    ]
    due = "rock R scissors and scissors R paper, but not rock R paper"
    assert table.loc["transitive", "counterexample"] == due
    assert ml.minimal_elements(["rock", "paper", "scissors"], wins) == []


def test_ties_in_a_pre_order_are_both_minimal():
    assert ml.minimal_elements(["ab", "cd", "efg"], lambda a, b: len(a) <= len(b)) == ["ab", "cd"]
    assert ml.minimal_elements([], operator.lt) == []


def test_a_pair_of_strangers_is_refused():
    with pytest.raises(ValueError, match=r"\('a', 'z'\), which is not a pair of the elements"):
        ml.relation_properties("ab", [("a", "z")])


@given(tables(rows=(1, 8), columns=(2, 3)))
def test_paretos_order_is_a_strict_partial_order_and_the_orthants(F):
    rows = F.tolist()
    assert ml.relation_properties(rows, ml.dominates)["strict partial order"]
    assert ml.minimal_elements(rows, ml.dominates) == F[ml.nondominated(F)].tolist()
    assert ml.Cone(np.eye(F.shape[1])).nondominated(F).tolist() == ml.nondominated(F).tolist()


@pytest.mark.parametrize("degrees", [10, 60, 90, 120, 179, 180])
def test_a_cone_holds_the_vectors_within_half_its_angle_of_the_diagonal(degrees):
    cone = ml.Cone.from_angle(degrees)
    for angle in np.arange(-179.25, 180, 7):
        direction = np.radians(45 + angle)
        assert cone.contains([np.cos(direction), np.sin(direction)]) == (abs(angle) <= degrees / 2)
    assert cone.pointed == (degrees < 180)


def test_a_half_plane_orders_by_the_sum():
    assert ml.Cone.from_angle(180).nondominated([[0, 3], [1, 2], [2, 2]]).tolist() == [
        True,
        True,
        False,
    ]


def test_bad_cones_and_sums_are_refused():
    with pytest.raises(ValueError, match="none of them zero"):
        ml.Cone([[0, 0]])
    with pytest.raises(ValueError, match="degrees must be between 0 and 180"):
        ml.Cone.from_angle(200)
    with pytest.raises(ValueError, match="A has 2 columns, but B has 1"):
        ml.minkowski_sum([[1, 2]], [[1]])
