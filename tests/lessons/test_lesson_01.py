"""What the prose of lesson 01 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("01_pareto_optimality")


def test_the_model_is_the_beam_formula(seen):
    width, depth = 0.05, 0.15  # in SI units
    sag = 2000 * 3**3 / (48 * 10e9 * width * depth**3 / 12)
    assert seen.mass_and_sag([50, 150]) == pytest.approx([500 * 3 * width * depth, 1000 * sag])


def test_the_beams_in_stock(seen):
    stock = seen.stock.to_numpy()
    A, B, C, D = stock[:4]
    assert ml.strictly_dominates(B, D) and ml.dominates(B, C) and not ml.strictly_dominates(B, C)
    assert round(A[1] / B[1]) == 4 and not any(ml.dominates(A, other) for other in stock)
    assert "weakly nondominated: A B C E F\nnondominated: A B E F" in seen.printed
    assert ml.nadir_point(stock)[0] == 21


def test_narrower_deeper_beams_dominate_e_and_none_dominates_the_three_pieces(seen):
    X = np.array([(w, d) for w in range(40, 121, 2) for d in range(100, 201, 2) if d <= 3 * w])
    F, E = seen.beam.evaluate(X), seen.stock.loc["E"].to_numpy()
    better = X[(F <= E).all(axis=1) & (F < E).any(axis=1)]
    assert len(better) > 50 and (better[:, 0] < 80).all() and (better[:, 1] > 150).all()
    assert ml.nondominated(np.vstack([seen.front - 1e-9, F]))[:300].all()


def test_the_corners(seen):
    assert seen.ideal.round(2).tolist() == [6, 1.41] and seen.nadir.tolist() == [36, 33.75]


def test_only_r_is_what_the_builders_asked_for(seen):
    P, Q, R = seen.answers.values()
    assert (R < [20, 10]).all() and (Q[:, 1] > 10).all()
    assert not ml.nondominated(np.vstack([P, seen.front]))[:7].any()


def test_the_cost_of_a_limit(seen):
    assert seen.mass[seen.sag <= 3].min() - seen.mass[seen.sag <= 6].min() > 5


@pytest.mark.parametrize("seed", range(5))
def test_dominance_fades(seed):
    scores = np.random.default_rng(seed).random((200, 20))
    assert ml.nondominated(scores[:, :2]).sum() < 20 and ml.nondominated(scores).sum() > 195
