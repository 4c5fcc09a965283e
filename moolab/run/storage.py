"""The file format of a saved run: a numpy .npz file whose entry `header` is JSON.

The header holds the format's name and version and a tree of plain values. Anything else in the
tree is an object with the single key of its type; an array's value names another entry of the file.
"""

from __future__ import annotations

import json
import zipfile
import zlib
from os import PathLike
from typing import Any

import numpy as np

from moolab._version import __version__
from moolab.core.permutation import stored_space
from moolab.core.population import Population, State
from moolab.core.space import Space
from moolab.files.atomic import replacing
from moolab.trace import Legend, Step, Trace
from moolab.trace.record import NARRATORS

FORMAT, VERSION = "moolab run", 1


def write(path: str | PathLike[str], content: dict[str, Any], **visible: Any) -> None:
    """Store `content`. The arrays in `visible` are only for readers who have numpy and no moolab."""
    packer = _Packer()
    tree = packer.pack(content)
    header = {"format": FORMAT, "version": VERSION, "moolab": __version__}
    text = json.dumps(header | {"content": tree, "spaces": packer.spaces})
    entries = {name: a.astype(str) if a.dtype == object else a for name, a in visible.items()}
    entries |= {f"a{i}": array for i, array in enumerate(packer.arrays)}
    with replacing(path) as file:
        np.savez_compressed(file, header=np.frombuffer(text.encode(), dtype=np.uint8), **entries)


def read(path: str | PathLike[str]) -> dict[str, Any]:
    """The content that `write` stored."""
    with open(path, "rb") as stream:
        try:
            file = np.lib.npyio.NpzFile(stream, allow_pickle=False)
            header = json.loads(file["header"].tobytes())
            name, version = header["format"], header["version"]
            if name == FORMAT and version <= VERSION:
                spaces = [stored_space(data) for data in header["spaces"]]
                return dict(_unpack(header["content"], file, spaces))
        except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError):
            name = None
    if name != FORMAT:
        raise ValueError(f"{path} is not a run saved by moolab, or it is damaged")
    raise ValueError(
        f"{path} has format version {version}, and this moolab reads up to {VERSION}: upgrade moolab"
    )


class _Packer:
    def __init__(self) -> None:
        self.arrays: list[Any] = []
        self.spaces: list[dict[str, Any]] = []
        self._seen: dict[int, int] = {}  # a trace shares one space and one array of signs

    def _once(self, value: Any, store: list[Any], stored: Any) -> int:
        if id(value) not in self._seen:
            self._seen[id(value)] = len(store)
            store.append(stored())
        return self._seen[id(value)]

    def pack(self, value: Any) -> Any:
        match value:
            case np.generic():
                return self.pack(value.item())
            case None | bool() | int() | float() | str():
                return value
            case list():
                return [self.pack(item) for item in value]
            case tuple():
                return {"tuple": self.pack(list(value))}
            case dict() if all(isinstance(key, str) for key in value):
                return {"dict": {key: self.pack(item) for key, item in value.items()}}
            case np.ndarray() if value.dtype != object:
                return {"array": f"a{self._once(value, self.arrays, lambda: value)}"}
            case Space():
                return {"space": self._once(value, self.spaces, value.to_data)}
            case Population():
                return {"population": self.pack([value.X, value.F, value.violation, value.ids])}
            case State():
                return {"state": self.pack(vars(value))}
            case Legend():
                return {"legend": self.pack(vars(value))}
            case Step():
                return {"step": self.pack([value.kind, value.data, value.legend])}
            case Trace():
                return {"trace": self.pack([value.title, value.items])}
        raise TypeError(
            f"a run cannot be saved with a {type(value).__name__} in its state: "
            "keep to numeric arrays, numbers, text and populations"
        )


def _unpack(tree: Any, file: Any, spaces: list[Space]) -> Any:
    if isinstance(tree, list):
        return [_unpack(item, file, spaces) for item in tree]
    if not isinstance(tree, dict):
        return tree
    [(kind, inner)] = tree.items()
    if kind == "dict":
        return {key: _unpack(item, file, spaces) for key, item in inner.items()}
    value = _unpack(inner, file, spaces)
    match kind:
        case "tuple":
            return tuple(value)
        case "array":
            return file[value]
        case "space":
            return spaces[value]
        case "population":
            return Population(*value)
        case "state":
            return State(**value)
        case "legend":
            return Legend(**value)
        case "step":
            return Step(value[0], value[1], value[2], NARRATORS.get(value[0]))
        case "trace":
            trace = Trace(value[0])
            trace.items = value[1]
            return trace
    raise ValueError(f"unknown type {kind}")
