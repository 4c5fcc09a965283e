"""The files in a folder or a zip, with the zips among them opened.

An entry's name never decides where it is written: each goes to a numbered folder of our own.
"""

from __future__ import annotations

import contextlib
import errno
import itertools
import os
import re
import shutil
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from moolab.grading.cells import MOST_BYTES, too_large

CLASS_BYTES, STUDENT_BYTES = 4096 * 2**20, 200 * 2**20  #: what a zip may expand to
MOST_ENTRIES, MOST_NESTING = 20_000, 3
CODE = (".ipynb", ".py")
_CLUTTER = re.compile(r"\..+|__MACOSX|__pycache__|site-packages|.*-checkpoint\.(ipynb|py)")
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)")  # to Windows
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True)
class File:
    parts: tuple[str, ...]  #: the folders and zips that it was in, and then its name
    path: Path | None = None  #: None if it was refused, or is an empty zip
    modified: tuple[int, ...] = ()
    refusal: str = ""

    @property
    def is_code(self) -> bool:
        return self.path is not None and self.parts[-1].lower().endswith(CODE)


def unpacked(source: Path, scratch: Path, skip: Path | None = None) -> list[File]:
    """Every file in `source`, but for clutter and the folder `skip`. Zips open into `scratch`."""
    if not source.exists():
        raise ValueError(f"there is no folder or file {source}")
    opener = _Opener(scratch)
    if source.is_dir():
        return [file for found in _walk(source, skip) for file in opener.opened(found)]
    if source.suffix.lower() != ".zip":
        return [_on_disk(source, source.parent)]
    return opener.class_zip(source)


def _walk(folder: Path, skip: Path | None) -> Iterator[File]:
    for root, folders, names in os.walk(folder):
        folders[:] = sorted(
            name
            for name in folders
            if not _CLUTTER.fullmatch(name) and not (skip and Path(root, name).resolve() == skip)
        )
        for name in sorted(itertools.filterfalse(_CLUTTER.fullmatch, names)):
            yield _on_disk(Path(root, name), folder)


def _on_disk(path: Path, folder: Path) -> File:
    parts = tuple(map(_readable, path.relative_to(folder).parts))
    if not path.is_file() or (len(parts) > 1 and path.is_symlink()):  # it could be a friend's file
        return File(parts, refusal=f"{parts[-1]} was refused: it is a link, not a file.")
    return File(parts, path, datetime.fromtimestamp(path.stat().st_mtime).timetuple()[:6])


class _Refused(ValueError):
    """A zip is past a limit."""


@dataclass
class _Allowance:
    size: int
    entries: int = MOST_ENTRIES

    def __post_init__(self) -> None:
        self._limits = f"{self.size // 2**20:,} MB or {self.entries:,} files"

    def spend(self, entries: list[zipfile.ZipInfo]) -> None:
        self.size -= sum(entry.file_size for entry in entries)
        self.entries -= len(entries)
        if self.size < 0 or self.entries < 0:
            raise _Refused(f"it expands past the limit of {self._limits}")


class _Opener:
    def __init__(self, scratch: Path) -> None:
        self._folders = (scratch / str(i) for i in itertools.count())

    def class_zip(self, path: Path) -> list[File]:
        try:
            files = self._extracted(File((), path), _Allowance(CLASS_BYTES))
        except _DAMAGED as error:
            raise ValueError(_refusal(str(path), error)) from None
        return [inner for file in files for inner in self.opened(file)]

    def opened(self, file: File) -> list[File]:
        """`file` itself or, if it is a student's zip, what it holds."""
        try:
            return self._nested(file, _Allowance(STUDENT_BYTES), MOST_NESTING)
        except _DAMAGED as error:
            return [File(file.parts, refusal=_refusal(file.parts[-1], error))]

    def _nested(self, file: File, allowance: _Allowance, depth: int) -> list[File]:
        if not file.path or not file.parts[-1].lower().endswith(".zip"):
            return [file]
        if not depth:
            raise _Refused(f"it holds zips nested more than {MOST_NESTING} deep")
        inner = self._extracted(file, allowance)
        found = [each for one in inner for each in self._nested(one, allowance, depth - 1)]
        return found or [File(file.parts)]

    def _extracted(self, file: File, allowance: _Allowance) -> list[File]:
        assert file.path is not None
        with open(file.path, "rb") as stream:
            try:
                archive = zipfile.ZipFile(stream)
            except OSError as error:  # as when a damaged index points before the start
                raise zipfile.BadZipFile from error
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            allowance.spend(entries)
            return list(filter(None, (self._entry(archive, e, file.parts) for e in entries)))

    def _entry(
        self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, outer: tuple[str, ...]
    ) -> File | None:
        name = _name_of(entry)
        steps = re.split(r"[/\\]", name)
        parts = (*outer, *(step for step in steps if step not in ("", ".", "..")))
        if ".." in steps or re.match(r"[/\\]|[A-Za-z]:[/\\]", name):
            return File(parts or (name,), refusal=f"{name} was refused: it leads out of its zip.")
        if parts == outer or any(map(_CLUTTER.fullmatch, parts[len(outer) :])):
            return None
        if entry.file_size > MOST_BYTES and name.lower().endswith(CODE):
            return File(parts, refusal=f"{too_large(parts[-1])}.")
        path = next(self._folders) / file_name(parts[-1])
        path.parent.mkdir()
        try:
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise _Refused("its kind of compression cannot be held to a limit")
            if entry.header_offset < 0:
                raise zipfile.BadZipFile
            with archive.open(entry) as packed, open(path, "wb") as copy:
                shutil.copyfileobj(packed, copy)  # zipfile stops at the size that was declared
        except _DAMAGED as error:
            return File(parts, refusal=_refusal(parts[-1], error))
        except OSError as error:
            if error.errno == errno.ENOSPC:
                raise
            return File(parts, refusal=f"{parts[-1]} was refused: it cannot be stored here.")
        return File(parts, path, entry.date_time)


def _refusal(name: str, error: Exception) -> str:
    cause = error if isinstance(error, _Refused) else "it is damaged or encrypted"
    return f"{name} was refused: {cause}."


def _name_of(entry: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without saying so, which zipfile then reads as an old code page."""
    if not entry.flag_bits & 0x800:
        with contextlib.suppress(UnicodeError):
            return _readable(entry.filename.encode("cp437").decode())
    return _readable(entry.filename)


def _readable(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def file_name(name: str) -> str:
    """`name` as one that any system can store. If it is too long, it keeps its end.

    >>> file_name("<b>Zoë</b>.py"), file_name("aux.py")
    ('_b_Zoë__b_.py', '_aux.py')
    """
    safe = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name).encode()[-200:].decode(errors="ignore")
    return f"_{safe}" if _DEVICE.match(safe) else safe
