"""What the prose of lesson 02 claims."""

import numpy as np
import pytest
from support.lessons import lesson

import moolab as ml


@pytest.fixture(scope="module")
def seen():
    return lesson("02_orders_and_cones")


def kept(seen, cone):
    return "".join(np.compress(cone.nondominated(seen.F), list(seen.drives)))


def test_the_kinds_of_order(seen):
    assert ml.relation_properties(seen.drives, seen.dominates)["strict partial order"]
    weak = ml.relation_properties(seen.drives, seen.no_worse)
    assert weak["pre-order"] and not weak["partial order"]
    assert ml.relation_properties(seen.vectors, ml.weakly_dominates)["partial order"]
    assert "minimal: A B C D E H" in seen.printed
    assert "180°: pointed is False; only a pre-order" in seen.printed


def test_the_vote_goes_round_in_a_circle(seen):
    assert all(seen.outvotes(x, y) for x, y in ["PQ", "QS", "SP"])
    assert "their sum: [2, -1, -100] is outside" in seen.printed


def test_the_sums(seen):
    assert sorted(seen.built.tolist()) == [[2, 13], [4, 9], [6, 5], [8, 7], [10, 3]]


def test_both_steps_of_the_proof_lie_in_the_cone(seen):
    cone = ml.Cone.from_angle(120)
    assert cone.contains(seen.b - seen.a) and cone.contains(seen.c - seen.b)


def test_your_cone(seen):
    assert f"B to A:  s = {17 / 11:5.2f}, t = {2 / 11:5.2f}, inside" in seen.printed
    assert kept(seen, seen.pareto) == "ABCDEH" and kept(seen, seen.yours) == "BCDH"


@pytest.mark.parametrize(
    ("drive", "angle"), [("F", 54), ("G", 62), ("A", 109), ("E", 119), ("D", 144), ("B", 158)]
)
def test_the_first_angle_that_drops_a_drive(seen, drive, angle):
    assert drive in kept(seen, ml.Cone.from_angle(angle - 1))
    assert drive not in kept(seen, ml.Cone.from_angle(angle))


def test_the_half_plane_and_the_units(seen):
    assert kept(seen, ml.Cone.from_angle(180)) == "CH" and "120°, mass in g : A\n" in seen.printed
    cone = ml.Cone.from_angle(120)
    assert cone.dominates([0, 0.26], [1, 0]) and not cone.dominates([0, 0.28], [1, 0])
