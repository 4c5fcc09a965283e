"""Inside a worker: the figures that a student's cells make, as a notebook would show them."""

from __future__ import annotations

import base64
import io
import sys
from typing import Any

MOST_CHARACTERS = 900_000  #: of one cell's pictures, which must fit in a reply
_shown: list[Any] = []


def keep(shown: Any) -> None:
    """Note something that a cell displays, if it is a figure or a part of one."""
    artists = sys.modules.get("matplotlib.artist")
    if artists and isinstance(shown, artists.Artist) and shown.figure is not None:
        _shown.append(shown.figure)


def collect(draw: bool) -> list[str]:
    """Close the figures made since the last call. With `draw`, return them as base64 PNG."""
    figures, _shown[:] = list(_shown), []
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        figures += map(pyplot.figure, pyplot.get_fignums())
        pyplot.close("all")
    pictures: list[str] = []
    for figure in list(dict.fromkeys(figures))[:4] if draw else []:
        file = io.BytesIO()
        figure.savefig(file, format="png", dpi=80)
        picture = base64.b64encode(file.getvalue()).decode()
        if len(picture) + sum(map(len, pictures)) <= MOST_CHARACTERS:
            pictures.append(picture)
    return pictures
