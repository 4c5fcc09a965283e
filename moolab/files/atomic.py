"""Writing a file so that a crash leaves either the old one or the new one, never half of one."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import BinaryIO


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file to write to, which takes the place of `path` when the block ends well."""
    target = check_writable(path)
    draft = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):  # there may be no old file, or no modes on this disk
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        with _asking_to_close(target):
            os.replace(draft, target)
    except OSError as error:
        if error.filename == str(draft):
            error.filename = str(target)  # the user has never heard of the draft
        raise
    finally:
        draft.unlink(missing_ok=True)


def replace_all(files: Mapping[Path, bytes | None]) -> None:
    """Write all of these files or, after an error, none. None as content takes a file away."""
    before: dict[Path, bytes | None] = {}
    try:
        for path, content in files.items():
            with _asking_to_close(path):
                old = path.read_bytes() if path.is_file() else None
            if content != old:
                _put(path, content)
                before[path] = old
    except BaseException:
        for path, old in before.items():
            _put(path, old)
        raise


def check_closed(path: Path) -> None:
    """Refuse a file that another program holds, as Excel does on Windows with one that is open."""
    with _asking_to_close(path), suppress(FileNotFoundError):
        open(path, "r+b").close()


def _put(path: Path, content: bytes | None) -> None:
    if content is None:
        with _asking_to_close(path):
            path.unlink(missing_ok=True)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(content)


@contextmanager
def _asking_to_close(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise PermissionError(
            f"Close {path} and try again: it is open in another program, or it is read-only"
        ) from error


def check_writable(path: str | PathLike[str]) -> Path:
    """`path`, if a file can be put there."""
    target = Path(path)
    if target.is_dir():
        raise ValueError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {target}: there is no folder {target.parent}")
    return target
