import pkgutil

import pytest

import moolab as ml
from moolab.plots import sketches

NAMES = [module.name for module in pkgutil.iter_modules(sketches.__path__) if module.name[0] != "_"]


@pytest.mark.parametrize("name", NAMES)
def test_a_sketch_has_labels_and_they_lie_within_the_picture(name):
    figure = ml.plots.sketch(name)
    figure.canvas.draw()
    boxes = [text.get_window_extent() for ax in figure.axes for text in ax.texts if text.get_text()]
    assert boxes and all(
        figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes
    )


def test_an_unknown_sketch_is_refused():
    with pytest.raises(ValueError, match="Did you mean 'hanger'"):
        ml.plots.sketch("hangar")
