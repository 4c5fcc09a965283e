"""What evolutionary operators do: where children land, and how fast a population improves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from moolab.core.inputs import Floats, as_table, check_count
from moolab.core.space import sides
from moolab.plots import style
from moolab.run.result import Result

__all__ = ["best_by_generation", "offspring"]

BINS = 40


def offspring(
    parents: ArrayLike,
    children: ArrayLike,
    bounds: ArrayLike | None = None,
    *,
    variables: Sequence[str] | None = None,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Where an operator's children land: a histogram for one variable, a cloud for two.

    Both tables have a row per design. `bounds`, a (lower, upper) pair per variable, sets the view,
    which widens for any design that lies outside it.
    """
    parents, children = as_table(parents, "parents"), as_table(children, "children")
    n_var = children.shape[1]
    if not len(children) or n_var > 2:
        raise ValueError(
            f"children must have some rows and one or two columns, but has shape {children.shape}"
        )
    if parents.shape[1] != n_var:
        raise ValueError(f"parents has {parents.shape[1]} columns, but children has {n_var}")
    names = [f"x{j + 1}" for j in range(n_var)] if variables is None else list(variables)
    if len(names) != n_var:
        raise ValueError(f"variables has {len(names)} names for {n_var} columns")
    corners = () if bounds is None else sides(as_table(bounds, "bounds"), children)
    shown = np.vstack([parents, children, *corners])
    limits = style.limits_of(shown, margin=0.03)

    figure, ax = style.canvas(ax)
    if n_var == 2:
        style.dots(ax, children, "children", color=style.PURPLE, markersize=2.5, markeredgewidth=0)
        style.frame(ax, names[0], names[1], limits, title)
    else:
        counts, edges = np.histogram(children, BINS, style.limits_of(shown, margin=0)[0])
        share = 100 * counts / len(children)
        ax.stairs(share, edges, fill=True, color=style.PURPLE, label="children")
        style.frame(
            ax, names[0], "share of the children (%)", [limits[0], (0, 1.1 * share.max())], title
        )
        parents = np.column_stack([parents, np.zeros(len(parents))])
    style.dots(
        ax,
        parents,
        "parents",
        color=style.ORANGE,
        marker="D",
        markeredgecolor=style.INK,
        clip_on=False,
        zorder=3,
    )
    style.legend(ax)
    return figure


def best_by_generation(
    runs: Mapping[str, Result | Sequence[Result]],
    objective: int = 0,
    *,
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """The best feasible value of one objective in each population of some traced runs.

    A name may stand for several runs of one length. Its line is then their median, and a band
    holds the middle half of them. Both begin once every one of the runs has a feasible design.
    """
    if not isinstance(runs, Mapping) or not runs:
        raise ValueError("runs must be {name: result or list of results}, with at least one name")
    objective = check_count(objective, "objective")
    groups = {name: _results(group, name, objective) for name, group in runs.items()}
    columns = 3 if max(len(str(name)) for name in groups) <= 14 else 2
    figure, ax = style.canvas(ax, legend_rows=-(-len(groups) // columns))
    for i, (name, results) in enumerate(groups.items()):
        best = np.array([_best(result, objective) for result in results])
        low, median, high = np.percentile(best, [25, 50, 75], axis=0)
        generations = np.arange(-len(median), 0) + results[0].generations + 1
        look = style.look(i)
        every = max(len(median) // 10, 1)
        ax.plot(
            generations, median, **look, markersize=5, markevery=every, label=style.literal(name)
        )
        if len(results) > 1:
            ax.fill_between(generations, low, high, color=look["color"], alpha=0.15, linewidth=0)
    measured = next(iter(groups.values()))[0].objectives[objective]
    style.frame(ax, "generation", f"best {measured} in the population", title=title)
    ax.locator_params(axis="x", integer=True)
    style.legend(ax, columns)
    return figure


def _results(group: Result | Sequence[Result], name: str, objective: int) -> list[Result]:
    results = list(group) if isinstance(group, Sequence) else [group]
    if not results or not all(isinstance(result, Result) for result in results):
        raise ValueError(f"runs[{name!r}] must be a result of minimize, or a list of them")
    if len({(result.generations, len(result.history)) for result in results}) > 1:
        raise ValueError(f"the runs of {name!r} must have traced the same generations")
    if objective >= (n_obj := min(len(result.objectives) for result in results)):
        raise ValueError(f"objective counts from 0, so must be below {n_obj}, not {objective}")
    return results


def _best(result: Result, objective: int) -> Floats:
    """Per generation, in the user's own sign; NaN where nothing is feasible."""
    pick = np.max if result.maximize[objective] else np.min
    values = (members.F[members.feasible, objective] for members in result.history)
    return np.array([pick(column) if len(column) else np.nan for column in values])
