import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support.points import INF, beats, tables

import moolab as ml

RELATIONS = (ml.strictly_dominates, ml.dominates, ml.weakly_dominates, ml.incomparable)


@pytest.mark.parametrize(
    ("a", "b", "holds", "words"),
    [
        ([1, 1], [2, 2], (True, True, True, False), "a is better in every objective"),
        ([1, 2], [2, 2], (False, True, True, False), "dominates b, though not strictly"),
        ([2, 2], [2, 2], (False, False, True, False), "a and b are equal"),
        ([1, 3], [2, 2], (False, False, False, True), "a is better in f1 and b in f2"),
        ([3, 3], [2, 2], (False, False, False, False), "b is better in every objective"),
        ([1, 1, 3], [2, 2, 2], (False, False, False, True), "incomparable"),
        ([-INF, INF], [0, INF], (False, True, True, False), "better in f1 and worse in none"),
    ],
)
def test_the_four_relations(a, b, holds, words):
    assert tuple(relation(a, b) for relation in RELATIONS) == holds
    assert tuple(r(np.negative(a), np.negative(b), maximize=True) for r in RELATIONS) == holds
    assert words in ml.explain(ml.dominates, a, b).sentence


def test_problem_2_of_the_textbook():
    assert ml.nondominated([[20, 4], [18, 5], [34, 2], [19, 6]]).tolist() == [
        True,
        True,
        True,
        False,
    ]


@given(tables(values=(-INF, 0, 1, 2, INF)))
def test_masks_agree_with_brute_force_even_with_infinities(F):
    assert ml.nondominated(F).tolist() == [not any(beats(b, a) for b in F) for a in F]
    assert ml.weakly_nondominated(F).tolist() == [not any((b < a).all() for b in F) for a in F]


def test_ideal_and_nadir_come_in_the_users_signs():
    F = [[1, 10], [3, 30], [9, 5]]
    assert ml.ideal_point(F, maximize=[False, True]).tolist() == [1, 30]
    assert ml.nadir_point(F, maximize=[False, True]).tolist() == [3, 10]
    with pytest.raises(ValueError, match="no rows"):
        ml.ideal_point([])


TAKE_TABLES = [
    ml.nondominated,
    ml.weakly_nondominated,
    ml.ranks,
    ml.peel_ranks,
    ml.counting_ranks,
    ml.kung_front,
    ml.pairwise_front,
    ml.crowding_distance,
    lambda F, **more: ml.nsga2_survivors(F, len(F) // 2, **more),
]


@pytest.mark.parametrize("function", TAKE_TABLES)
class TestEveryFunctionOfATable:
    def test_lists_and_frames_are_accepted_and_nothing_is_changed(self, function):
        F = np.random.default_rng(0).random((12, 3))
        F.flags.writeable = False
        for other in (F.tolist(), pd.DataFrame(F), np.asfortranarray(F)):
            np.testing.assert_array_equal(function(other), function(F))

    def test_maximizing_is_minimizing_the_negative(self, function):
        F = np.random.default_rng(1).random((12, 3))
        np.testing.assert_array_equal(
            function(F, maximize=[False, True, False]), function(F * [1, -1, 1])
        )

    @pytest.mark.parametrize("empty", [[], np.empty((0, 2))])
    def test_no_points_give_an_empty_answer(self, function, empty):
        assert len(function(empty)) == 0

    @pytest.mark.parametrize(
        ("F", "cause"),
        [
            ([[1, 2], [3, np.nan]], "NaN in row 1, column 1"),
            ([[1, 2], [3]], "1 values in row 1"),
            ([[1, 2], [3, "x"]], "'x' in row 1, column 1"),
            (pd.DataFrame({"name": ["a"], "cost": [1]}), "'a' in row 0, column 0"),
            ([1, 2, 3], r"one row per design, but has shape \(3,\)"),
        ],
    )
    def test_a_bad_table_is_refused_by_row(self, function, F, cause):
        with pytest.raises(ValueError, match=cause):
            function(F)

    def test_a_bad_maximize_is_refused(self, function):
        with pytest.raises(ValueError, match="maximize has 3 values, but there are 2 objectives"):
            function([[1, 2]], maximize=[True, False, True])
        with pytest.raises(TypeError, match="maximize must be True, False"):
            function([[1, 2]], maximize="max")


def test_vectors_of_different_lengths_are_refused():
    with pytest.raises(ValueError, match="b must have 2 values, but has 1"):
        ml.dominates([1, 2], [1])
