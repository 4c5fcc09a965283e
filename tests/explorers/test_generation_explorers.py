"""The explorers of a run: `nsga2`, stage by stage, and `run`, for any method."""

import numpy as np
import pytest
from support.figures import assert_tidy, sweep

import moolab as ml

STAGES = ["tournaments", "offspring", "ranks", "crowding", "survivors"]
BOX = [(0, 1), (0, 1)]


def f(x):
    return [x[0], 1 - x[0] + x[1]]


def solve(problem=None, generations=3, pop_size=8, **settings):
    method = ml.NSGA2(pop_size=pop_size, **settings)
    problem = problem or ml.Problem(f, BOX)
    return ml.minimize(problem, method, generations=generations, seed=3, trace=True)


def resumed():
    problem, method = ml.Problem(f, BOX), ml.NSGA2(pop_size=8)
    earlier = ml.minimize(problem, method, generations=2, seed=3)
    return ml.minimize(problem, method, generations=4, resume=earlier, trace=True)


RUNS = {
    "generation 0 only": lambda: solve(generations=0),
    "maximized": lambda: solve(ml.Problem(f, BOX, maximize=[True, False])),
    "constrained": lambda: solve(ml.Problem(f, BOX, inequalities=lambda x: x[0] - 0.4)),
    "never feasible": lambda: solve(ml.Problem(f, BOX, inequalities=lambda x: 1.0)),
    "failing": lambda: solve(ml.Problem(lambda x: f(x) if x[0] < 0.3 else [np.nan] * 2, BOX)),
    "constant": lambda: solve(ml.Problem(lambda x: [1, 2], BOX), pop_size=2),
    "odd and recomputed": lambda: solve(pop_size=7, recompute_crowding=True),
    "own rules": lambda: solve(selection=ml.tournament, survival=ml.nsga2_survivors),
    "large": lambda: solve(ml.get_problem("zdt3"), pop_size=100),
    "resumed": resumed,
}


def points(explorer, *labels):
    lines = [line for line in explorer.view.figure.axes[0].lines if line.get_label() in labels]
    return sorted(point for line in lines for point in line.get_xydata().tolist())


def rows(F):
    return sorted(F.tolist())


@pytest.mark.parametrize("explore", [ml.explorers.nsga2, ml.explorers.run])
def test_sweep(explore):
    explorer = explore(solve())
    assert explorer.controls["generation"].description == "generation"
    sweep(explorer)


@pytest.mark.parametrize("name", RUNS)
def test_every_stage_of_any_run_has_a_plot_and_a_table(name):
    result = RUNS[name]()
    explorer = ml.explorers.nsga2(result)
    slider = explorer.controls["generation"]
    for generation in {slider.min, slider.max}:
        for stage in STAGES:
            explorer.set(generation=generation, stage=stage)
            assert "<table" in explorer.notes.value
        assert_tidy(explorer.view.figure)
    assert points(
        explorer.set(generation=slider.max), "kept", "parents kept", "offspring kept"
    ) == rows(result.population.F)


@pytest.mark.parametrize("name", RUNS)
def test_run_shows_the_whole_population(name):
    result = RUNS[name]()
    explorer = ml.explorers.run(result, result.generations)
    assert_tidy(explorer.view.figure)
    assert points(explorer, "nondominated", "dominated", "infeasible") == rows(result.population.F)
    assert set(map(tuple, points(explorer, "nondominated"))) == set(map(tuple, result.F))
    assert f"After {result.evaluations} evaluations" in explorer.notes.value


def test_the_stages_show_what_the_run_did():
    result = RUNS["maximized"]()
    parents, tables = result.history[1], result.trace[2].tables
    children = tables["Offspring"][["f1", "f2"]].to_numpy()
    everyone = np.vstack([parents.F, children])
    explorer = ml.explorers.nsga2(result, 2, "tournaments")

    won = np.isin(parents.ids, tables["Tournaments"]["winner"])
    assert points(explorer, "picked once", "picked 2+ times") == rows(parents.F[won])
    assert points(explorer, "not picked") == rows(parents.F[~won])

    explorer.set(stage="offspring")
    assert points(explorer, "parents") == rows(parents.F)
    assert points(explorer, "offspring") == rows(children)
    links = explorer.view.figure.axes[0].lines[-1].get_xydata().reshape(-1, 3, 2)
    mates = [parents.F[parents.ids == i][0] for i in tables["Tournaments"]["winner"]]
    np.testing.assert_array_equal(
        links[:, 0], np.reshape(mates, (-1, 4)).repeat(2, 0).reshape(-1, 2)
    )
    np.testing.assert_array_equal(links[:, 1], children.repeat(2, axis=0))

    rank = ml.ranks(everyone, maximize=result.maximize)
    explorer.set(stage="ranks")
    for r in (1, 2, 3):
        assert points(explorer, f"rank {r}") == rows(everyone[rank == r])


def test_a_cuboids_sides_add_up_to_the_distance_in_the_table():
    result = solve(ml.Problem(lambda x: [x[0], 9 * x[0] ** 2], BOX, maximize=[True, False]))
    table = result.trace[1].tables["Crowding in rank 1"]
    boxes = ml.explorers.nsga2(result).view.figure.axes[0].patches
    inner = table["crowding"][np.isfinite(table["crowding"])]
    for box, due in zip(boxes, [inner.max(), inner.min()], strict=True):
        sides = np.abs(box.get_bbox().size) / np.ptp(table[["f1", "f2"]].to_numpy(), axis=0)
        assert sides.sum() == pytest.approx(due)
        assert inner[int(box.get_label().split("#")[-1])] == due


def test_ranks_that_fit_exactly_are_said_to():
    def unchanged(A, B, bounds, rng):
        return A, B

    def worse(X, bounds, rng):
        return np.add(X, [0, 1])

    start = [[0, 0], [0.2, 0], [0.5, 0], [1, 0]]
    result = solve(pop_size=4, initial=start, crossover=unchanged, mutation=worse)
    explorer = ml.explorers.nsga2(result)
    assert "fill the places exactly" in explorer.notes.value
    assert points(explorer, "rank 1") == rows(result.history[0].F)


def test_infeasible_designs_are_marked():
    result = RUNS["constrained"]()
    first = result.history[0]
    for stage in ("offspring", "ranks", "survivors"):
        explorer = ml.explorers.nsga2(result, 0, stage)
        assert points(explorer, "infeasible") == rows(first.F[~first.feasible]) != []


def test_a_resumed_run_starts_where_its_trace_does():
    for explore in (ml.explorers.nsga2, ml.explorers.run):
        slider = explore(resumed()).controls["generation"]
        assert (slider.min, slider.value, slider.max) == (3, 3, 4)


def test_a_saved_run_looks_the_same(tmp_path):
    result = solve()
    result.save(tmp_path / "run.npz")
    live, loaded = map(ml.explorers.nsga2, [result, ml.load(tmp_path / "run.npz")])
    assert (live.image.value, live.notes.value) == (loaded.image.value, loaded.notes.value)


@pytest.mark.parametrize("explore", [ml.explorers.nsga2, ml.explorers.run])
def test_bad_input(explore):
    with pytest.raises(TypeError, match="what minimize returns"):
        explore([[1, 2]])
    with pytest.raises(ValueError, match="trace=True"):
        explore(ml.minimize(ml.Problem(f, BOX), ml.NSGA2(), generations=1))
    with pytest.raises(ValueError, match="the run ends at 3"):
        explore(solve(), 4)


def test_another_method_or_stage_is_refused():
    class Guessing:
        def start(self, run):
            return run.evaluate(run.rng.random((4, 2)))

        def step(self, state, run):
            return self.start(run)

    result = ml.minimize(ml.Problem(f, BOX), Guessing(), generations=1, trace=True)
    with pytest.raises(ValueError, match=r"explorers\.run"):
        ml.explorers.nsga2(result)
    assert ml.explorers.run(result).controls["generation"].max == 1
    with pytest.raises(ValueError, match="stage"):
        ml.explorers.nsga2(solve(), stage="mutation")
