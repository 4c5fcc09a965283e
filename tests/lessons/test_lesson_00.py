"""What the prose of lesson 00 claims, and that its map is whole."""

import pytest
from support.lessons import lesson

import moolab as ml
from moolab.course import FIRST_LESSON, ROOT


@pytest.fixture(scope="module")
def seen():
    return lesson("00_start_here")


def test_only_the_floor_is_a_mistake(seen):
    assert ml.nondominated(seen.F).tolist() == [True, False, True, True]
    assert ml.dominates(seen.F[2], seen.F[1])


def test_the_bend(seen):
    cost, loss = seen.result.F.T
    bare, at_the_bend, full = seen.F[0, 1], loss[cost < 10_000].min(), seen.F[3, 1]
    assert round(bare, -3) == 9000 and bare - at_the_bend > 7000 and at_the_bend - full < 1500


def test_random_designs_miss_the_cheap_end(seen):
    first, last = (seen.result.history[g].F[:, 0] for g in (0, -1))
    assert first.min() > last.min() + 2000


def test_the_hasty_answer_gets_a_named_mistake(seen):
    front_mask = seen.front_mask
    found = seen.check("01_pareto_optimality", "front_mask")
    assert front_mask and found.mistakes and found.failure


def test_the_map_has_every_lesson_and_project():
    text = (ROOT / FIRST_LESSON).read_text("utf-8")
    paths = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("exercises/*project*.ipynb")]
    assert [path.name for path in paths if path.name not in text] == [FIRST_LESSON.name]
