"""The comparison of methods shows each one's own run, marks and tables."""

import io

import numpy as np
import pytest
from PIL import Image
from support.figures import sweep

import moolab as ml

METHODS = {"SPEA2": ml.SPEA2, "swarm": ml.MOPSO, "MOGA": ml.MOGA, "Darwin": ml.Darwin}


def traced(method, problem="tnk", generations=12):
    problem = ml.get_problem(problem)
    return ml.minimize(problem, method(pop_size=12), generations=generations, seed=1, trace=True)


def drawn(explorer, label):
    [line] = [line for line in explorer.view.figure.axes[0].lines if line.get_label() == label]
    return line.get_xydata()


@pytest.fixture(scope="module")
def runs():
    return {name: traced(method) for name, method in METHODS.items()}


def test_every_control_works(runs):
    sweep(ml.explorers.compare(runs, 5))


def test_each_method_shows_its_population_and_its_own_table(runs):
    explorer = ml.explorers.compare(runs, 12)
    titles = ["Strength and density", "Flight", "Controlled elitism", "Penalties"]
    for name, title in zip(runs, titles, strict=True):
        last = runs[name].population
        front = last.F[last.feasible]
        assert title in explorer.set(method=name).notes.value
        np.testing.assert_array_equal(
            drawn(explorer, "nondominated"), front[ml.nondominated(front)]
        )


def test_moves_and_leaders_keep_the_users_signs():
    run = traced(ml.MOPSO, "knapsack", 3)
    explorer = ml.explorers.compare({"swarm": run}, 3)
    moves = drawn(explorer, "last move").reshape(-1, 3, 2)
    np.testing.assert_array_equal(moves[:, 0], run.history[2].F)
    np.testing.assert_array_equal(moves[:, 1], run.history[3].F)
    assert set(map(tuple, drawn(explorer, "leaders"))) == set(
        map(tuple, traced(ml.MOPSO, "knapsack", 2).F)
    )


def test_each_infeasible_member_is_judged_worse_than_it_is(runs):
    explorer, first = ml.explorers.compare({"Darwin": runs["Darwin"]}), runs["Darwin"].history[0]
    links = drawn(explorer, "penalty").reshape(-1, 3, 2)
    assert set(map(tuple, links[:, 0])) == set(map(tuple, first.F[~first.feasible]))
    assert len(links) and (links[:, 1] > links[:, 0]).all()


@pytest.mark.parametrize("method", [ml.SPEA2, ml.MOGA])
def test_the_dropped_are_the_overflow_of_rank_one(method):
    run = traced(method, "bnh", 6)
    everyone = np.vstack([run.history[5].F, run.trace[6]["offspring"].data["F"]])
    dropped = drawn(ml.explorers.compare({"run": run}, 6), "rank 1, dropped")
    assert len(dropped) and set(map(tuple, dropped)) <= set(map(tuple, everyone))
    assert not any(ml.dominates(member, f) for member in run.population.F for f in dropped)


def test_a_short_run_of_any_method_and_members_off_the_plot_are_remarked_on(runs):
    both = {"short": traced(ml.SMSEMOA, generations=2), "long": runs["SPEA2"]}
    notes = ml.explorers.compare(both, 9, limits=[(8, 9), (8, 9)]).notes.value
    assert "here is 2" in notes and "12 members lie off the plot" in notes and "Turns" in notes


def test_bad_input_is_named(runs):
    with pytest.raises(ValueError, match="at least one"):
        ml.explorers.compare({})
    with pytest.raises(ValueError, match="ends at 12"):
        ml.explorers.compare(runs, 13)
    with pytest.raises(ValueError, match="same number of objectives"):
        ml.explorers.compare({**runs, "three": traced(ml.SPEA2, "pole_placement", 1)})


@pytest.mark.parametrize(("method", "last"), [("SPEA2", "fitness"), ("swarm", "new best")])
def test_wide_tables_lose_their_objectives_and_keep_their_verdict(runs, method, last):
    notes = ml.explorers.compare(runs, 3).set(method=method).notes.value
    assert f">{last}</th>" in notes and ">f1</th>" not in notes


def test_particles_and_leaders_have_the_numbers_of_the_table(runs):
    explorer = ml.explorers.compare(runs, 8).set(method="swarm")
    members, leaders = runs["swarm"].history[8], runs["swarm"].trace[8]["strength_and_density"]
    places = dict(zip(members.ids, members.F, strict=True))
    places |= {leaders.legend.of(np.array([i]))[0]: f for i, f in enumerate(leaders.data["F"])}
    texts = explorer.view.figure.axes[0].texts
    assert len(texts) >= len(members) / 2
    for text in texts:
        np.testing.assert_array_equal(text.xy, places[int(text.get_text())])


def test_members_off_the_plot_are_marked_at_its_edge(runs):
    explorer = ml.explorers.compare(runs, limits=[(0, 1.4), (0, 1.4)])
    marks, F = drawn(explorer, "off the plot"), runs["SPEA2"].history[0].F
    assert len(marks) == (F > 1.4).any(axis=1).sum() > 0
    assert ((marks.max(axis=1) > 1.3) & (marks.max(axis=1) < 1.4)).all()


def test_the_infeasible_region_is_shaded(runs):
    explorer = ml.explorers.compare(runs, 5, violation=ml.get_problem("tnk").violation)
    pixels = Image.open(io.BytesIO(explorer.image.value))
    for point, is_feasible in [((0.2, 0.2), False), ((2.9, 0.3), False), ((0.85, 1.0), True)]:
        x, y = explorer.view.figure.axes[0].transData.transform(point)
        assert (pixels.getpixel((x, pixels.height - y)) == (255, 255, 255)) == is_feasible
    sweep(explorer)


def test_a_violation_that_cannot_be_drawn_is_refused(runs):
    with pytest.raises(ValueError, match="one number for each row"):
        ml.explorers.compare(runs, violation=np.sum)
    with pytest.raises(ValueError, match="only for two objectives"):
        ml.explorers.compare(runs, pair=(1, 0), violation=ml.get_problem("tnk").violation)
