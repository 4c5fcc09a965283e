"""Any method's run, generation by generation."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from moolab.core.inputs import check_count
from moolab.explorers.base import Explorer, View, slider
from moolab.plots.runs import Frames
from moolab.run.result import Result

__all__ = ["run"]


def run(result: Result, generation: int = 0) -> Explorer:
    """The population of a traced run, with a slider for the generation."""
    frames = Frames(result)

    def draw(generation: int) -> View:
        told = frames.traced[generation]["population"].told
        space = result.legend.space  # its variables would not fit beside the plot
        columns = [column for column in told.columns if not space or column[0] not in space.names]
        return View(frames.draw(generation), [told._replace(columns=columns)])

    return Explorer("a run", draw, generation=generation_slider(frames.traced, generation))


def generation_slider(generations: Collection[int], start: int) -> Any:
    """A slider over the generations, at `start`, or at the first if that one was not traced."""
    if check_count(start, "generation") > max(generations):
        raise ValueError(f"generation is {start}, but the run ends at {max(generations)}")
    return slider("generation", min(generations), max(generations), start)
