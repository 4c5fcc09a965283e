"""Measuring the sets in users' files on one scale: the work of `moolab measure`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from moolab.algorithms import indicators
from moolab.algorithms.pareto.dominance import nondominated
from moolab.core.inputs import Floats, as_vector, signs
from moolab.files.columns import ADVICE, Column, Table, plain
from moolab.files.sets import run_columns, split
from moolab.files.tables import load_table
from moolab.trace.words import count, listing


class Measurement:
    """The indicators of each set in some files, and of each file's sets together.

    `senses` is as for `Ranking`. `ref` is the reference point, and `front` a file with the true
    front. All values are in the files' own units.
    """

    def __init__(
        self,
        paths: Sequence[str],
        senses: Mapping[str, bool],
        ref: Sequence[float] | None = None,
        front: str | None = None,
    ) -> None:
        self.senses = senses
        self.remarks: list[str] = []
        self.objectives: list[Column] = []
        self.sets: dict[tuple[str, str], Floats] = {}
        for path in paths:
            F, runs = self._read(path)
            if len(runs) > 1:
                self.sets |= {(path, name): F[rows] for name, rows in runs.items()}
            self.sets[path, "all"] = F
        self.front = None if front is None else self._read(front)[0]
        self.scale = indicators.shared_scale(list(self.sets.values()), self.front, self.maximize)
        if ref is not None and len(ref) != len(self.objectives):
            raise ValueError(
                f"--ref has {count(len(ref), 'value')}, but the objectives are "
                f"{listing(column.name for column in self.objectives)}"
            )
        self.ref = self.scale.ref if ref is None else as_vector(ref, "--ref")
        if not np.isfinite(self.ref).all():
            raise ValueError("--ref must be finite")
        self.scores = pd.DataFrame(
            {"file": path, "set": name, **self._score(F)} for (path, name), F in self.sets.items()
        )
        self._remark_on_points()

    @property
    def maximize(self) -> list[bool]:
        return list(self.senses.values()) or [False] * len(self.objectives)

    def _read(self, path: str) -> tuple[Floats, Mapping[str, np.ndarray]]:
        """A file's points, with their objectives in the first file's order, and each set's rows."""
        names = list(self.senses)
        table = load_table(path, names)
        bare = not table.has_header and len(table.columns) == len(self.objectives)
        names = [] if bare else names
        keys = run_columns(table, names)
        columns = table.objectives(names, but=keys)
        if not self.objectives:
            self.first, self.objectives = table, columns
            self.remarks.append(table.choice(columns, self.maximize))
        elif not names:
            columns = self._matched(table, columns)
        F = table.numbers(columns, "" if self.senses else ADVICE)
        table.check_finite(columns, "measured")
        runs = split(table, keys)
        self.remarks += [f"{path}: {note}" for note in table.notes]
        return F, runs

    def _matched(self, table: Table, columns: list[Column]) -> list[Column]:
        """A later file's columns, set against the objectives: by name, or else by position."""
        wanted = [plain(column.name) for column in self.objectives]
        own = {plain(column.name): column for column in columns}
        named = table.has_header and self.first.has_header
        if named and set(wanted) == set(own):
            return [own[name] for name in wanted]
        theirs, ours = (listing(c.name for c in group) for group in (columns, self.objectives))
        if len(columns) != len(wanted) or (named and set(wanted) & set(own)):
            raise ValueError(
                f"{table.source} has the numeric columns {theirs}, but the objectives in "
                f"{self.first.source} are {ours}; name those to compare with --min and --max"
            )
        in_file = sorted(self.objectives, key=self.first.columns.index)
        if table.has_header or self.first.has_header:
            table.notes.append(f"{theirs} are taken as {listing(c.name for c in in_file)}.")
        return [columns[in_file.index(column)] for column in self.objectives]

    def _score(self, F: Floats) -> dict[str, float]:
        maximize = self.maximize
        scores = {
            "points": len(F),
            "nondominated": int(nondominated(F, maximize=maximize).sum()),
            "hypervolume": indicators.hypervolume(F, self.ref, maximize=maximize),
            "spacing": indicators.spacing(F, maximize=maximize),
        }
        if self.front is not None:
            scores |= {
                "gd": indicators.gd(F, self.front, maximize=maximize),
                "igd": indicators.igd(F, self.front, maximize=maximize),
                "igd_plus": indicators.igd_plus(F, self.front, maximize=maximize),
                "epsilon": indicators.epsilon(F, self.front, maximize=maximize),
            }
        return scores

    def _remark_on_points(self) -> None:
        sign = signs(self.maximize, len(self.ref))
        for (path, name), F in self.sets.items():
            if name == "all" and (n := int(((F - self.ref) * sign >= 0).any(axis=1).sum())):
                points = count(n, "point")
                self.remarks.append(
                    f"{path}: No volume comes from {points} at or beyond the reference."
                )
        if self.front is not None and (
            n := int((~nondominated(self.front, maximize=self.maximize)).sum())
        ):
            self.remarks.append(f"The front is used as it is, with {count(n, 'dominated row')}.")

    def __str__(self) -> str:
        scale = pd.DataFrame(
            [self.scale.ideal, self.scale.nadir, self.ref],
            index=["ideal", "nadir", "reference"],
            columns=[column.name for column in self.objectives],
        )
        digits = "{:.10g}".format
        return "\n\n".join(
            [
                scale.to_string(float_format=digits),
                self.scores.to_string(index=False, float_format=digits),
            ]
        )
