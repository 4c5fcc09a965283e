"""The answers that come with moocore's data files, through our own reader."""

import numpy as np
import pytest

import moolab as ml
from moolab.indicators import attainment_surface, hypervolume, hypervolume_slices


@pytest.fixture
def read(reference_data):
    return lambda name: ml.read_sets(reference_data / "sets" / name)


@pytest.mark.parametrize("volume", [hypervolume, hypervolume_slices])
def test_hypervolumes_of_ten_runs(read, volume):
    runs = read("input1.dat")
    found = [volume(F, [10, 10]) for F in (runs[0], runs[1], np.vstack(runs))]
    assert found == pytest.approx([90.46272765, 53.969708954, 93.55331425585321], rel=1e-9)


@pytest.mark.parametrize(
    ("name", "ref", "expected"),
    [
        ("ran.10pts.9d.10", [10] * 9, 116400070.67925),
        ("duplicated3.inp", [-14324, -14906, -14500, -14654, -14232, -14093], 1.52890128312393e20),
    ],
)
def test_hypervolumes_in_many_objectives(read, name, ref, expected):
    assert hypervolume(np.vstack(read(name)), ref) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("name", "levels"), [("dat1_eaf.txt", 10), ("pct_dat1_eaf.txt", 3)])
def test_attainment_surfaces(read, name, levels):
    runs, published = read("input1.dat"), np.vstack(read(name))
    percents = np.unique(published[:, 2])
    assert len(percents) == levels
    for percent in percents:
        level = max(percent / 100, 1 / len(runs))  # the file calls the best surface 0 %
        expected = published[published[:, 2] == percent, :2]
        np.testing.assert_allclose(attainment_surface(runs, level), expected, rtol=1e-13)
