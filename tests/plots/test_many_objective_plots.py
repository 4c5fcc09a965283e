import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support.figures import assert_tidy, sweep

import moolab as ml

CARS = pd.DataFrame({"price $": [1, 2, 3], "range": [10, 30, 20], "mass": [5, 4, 6]})
UP = [False, True, False]


def run(m):
    return ml.minimize(
        ml.get_problem("dtlz2", n_obj=m), ml.NSGA3(12), generations=5, seed=1, trace=True
    )


def test_parallel_coordinates_put_better_lower_and_set_the_dominated_apart():
    figure = ml.plots.parallel_coordinates(CARS, maximize=UP)
    lines = {c.get_label(): np.array(c.get_segments())[:, :, 1] for c in figure.axes[0].collections}
    assert lines["nondominated"].tolist() == [[0, 1, 0.5], [0.5, 0, 0]]
    assert lines["dominated"].tolist() == [[1, 0.5, 1]]
    assert_tidy(figure)


def test_the_matrix_and_the_cube_show_the_data():
    matrix = ml.plots.scatter_matrix(CARS, maximize=UP)
    assert [ax.lines[-1].get_xydata().tolist() for ax in matrix.axes] == [
        [[1, 10], [2, 30]],
        [[1, 5], [2, 4]],
        [[10, 5], [30, 4]],
    ]
    [ax] = ml.plots.scatter3d(CARS, maximize=UP).axes
    assert np.transpose(ax.lines[-1].get_data_3d()).tolist() == CARS[:2].to_numpy().tolist()
    assert (ax.get_xlabel(), ax.get_zlabel()) == (r"price \$", "mass")


@pytest.mark.parametrize("m", [2, 3, 6])
def test_a_run_of_any_number_of_objectives_animates_and_explores(m, tmp_path):
    with Image.open(ml.plots.animate(run(m), tmp_path / "run.gif", frames=3)) as film:
        assert film.n_frames == 3
    sweep(ml.explorers.run(run(m)))


def test_what_cannot_be_drawn_is_refused(tmp_path):
    with pytest.raises(ValueError, match="three objectives, but points has 2"):
        ml.plots.scatter3d([[1, 2]])
    with pytest.raises(ValueError, match="highlight must be rows from 0 to 2"):
        ml.plots.parallel_coordinates(CARS, highlight=[3])
    with pytest.raises(ValueError, match=r"must end in \.gif"):
        ml.plots.animate(run(2), tmp_path / "run.mp4")
