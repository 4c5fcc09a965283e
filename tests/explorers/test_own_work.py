"""A student's own runs in the plots and explorers: three objectives, their method, their lists."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from support.figures import assert_tidy, sweep

import moolab as ml

#: The last row is nondominated only thanks to the objective in the middle.
F = np.array([[1.0, 5, 1], [2, 6, 2], [3, 0, 3]])
NAMED = pd.DataFrame(F, columns=["mass", "cost", "noise"])


@dataclass(frozen=True)
class RandomSearch:
    def start(self, run):
        return run.evaluate(ml.sample(run.problem, 8, seed=run.rng))

    def step(self, members, run):
        return self.start(run)


def traced(method, problem="three_bowls"):
    return ml.minimize(ml.get_problem(problem), method, generations=2, seed=1, trace=True)


def drawn(figure):
    return {line.get_label(): line.get_xydata().tolist() for line in figure.axes[0].lines}


@pytest.mark.parametrize("pair", [(2, 0), ["noise", "mass"], np.array([2, 0])])
def test_a_pair_is_drawn_and_dominance_is_judged_on_all(pair):
    for figure in (
        ml.plots.front(NAMED, pair=pair),
        ml.explorers.run([NAMED], pair=pair).view.figure,
    ):
        assert drawn(figure)["nondominated"] == [[1, 1], [3, 3]]
        assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("noise", "mass")


def test_three_objectives_are_drawn_in_perspective():
    result = traced(ml.NSGA2(8))
    for figure in ml.plots.front(result), ml.plots.compare({"other": F, "run": result}):
        assert np.transpose(figure.axes[0].lines[-1].get_data_3d()).tolist() == result.F.tolist()
        assert_tidy(figure)


@pytest.mark.parametrize("problem", ["fon", "three_bowls"])
def test_an_own_method_and_a_plain_list_can_be_explored(problem, tmp_path):
    result = traced(RandomSearch(), problem)
    tables = [members.F for members in result.history]
    for own in result, result.history, tables, np.array(tables), [F.tolist() for F in tables]:
        figure = ml.explorers.run(own, 2, pair=(1, 0)).view.figure
        best = tables[2][ml.nondominated(tables[2])]
        assert drawn(figure)["nondominated"] == best[:, [1, 0]].tolist()
    sweep(ml.explorers.run(tables))
    sweep(ml.explorers.compare({"list": tables, "run": traced(ml.MOPSO(8), problem)}))
    assert ml.plots.animate(tables, tmp_path / "run.gif").exists()


def test_a_list_takes_names_and_signs():
    view = ml.explorers.run([[[1, 1], [2, 2]]], objectives=["a", "b"], maximize=True).view
    assert drawn(view.figure)["nondominated"] == [[2, 2]] and "1 of 2" in view.notes[0].sentence


def test_the_stages_of_nsga2_with_three_objectives():
    explorer = ml.explorers.nsga2(traced(ml.NSGA2(10)), pair=(0, 2))
    assert explorer.view.figure.axes[0].get_ylabel() == "f3"
    sweep(explorer)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: ml.plots.front(F, pair=(0, 3)), "from 0 to 2"),
        (lambda: ml.plots.front(F, pair=(1, 1)), "two different"),
        (lambda: ml.plots.front(NAMED, pair=("mas", "cost")), "Did you mean 'mass'"),
        (lambda: ml.plots.ranked_fronts(F), "plots.scatter3d"),
        (lambda: ml.plots.compare({"a": F, "b": F[:, :2]}), "b has 2 objectives"),
        (lambda: ml.explorers.run(F), "plots.front draws a single table"),
        (lambda: ml.explorers.run([(F, F)]), "give only F"),
        (lambda: ml.explorers.run([F, F[:, :2]]), "generation 1 has 2"),
        (lambda: ml.explorers.nsga2([F]), "explorers.run"),
    ],
)
def test_what_cannot_be_drawn_names_what_can(call, said):
    with pytest.raises((TypeError, ValueError), match=said):
        call()
