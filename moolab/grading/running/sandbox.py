"""A command under bubblewrap: no network, and no files but the system's, Python's and moolab's.

The sandbox starts empty and is shown what Python needs, so the instructor's files are out of sight
without being named. Only where one lies inside something shown, as the course does inside an
installed moolab, must it be covered.
"""

from __future__ import annotations

import functools
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from moolab import course

PACKAGE = Path(course.__file__).resolve().parent
SCRATCH = 256 * 2**20  #: bytes that fit in each folder that a submission can write to
_SYSTEM = (
    "/usr",
    "/bin",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    "/etc/alternatives",
    "/etc/fonts",
    "/etc/ld.so.cache",
    "/etc/localtime",
    "/etc/matplotlibrc",
)


@functools.cache
def why_unavailable() -> str:
    """Why there is no sandbox on this machine, or "" if there is one."""
    if sys.platform != "linux":
        return "bubblewrap exists only on Linux"
    if not shutil.which("bwrap"):
        return "bubblewrap is not installed"
    with tempfile.TemporaryDirectory(prefix="moolab-") as folder:
        try:
            command = confined([sys.executable, "-I", "-S", "-c", ""], Path(folder))
            done = subprocess.run(command, capture_output=True, timeout=120, check=False)
        except (OSError, subprocess.TimeoutExpired) as error:
            return f"bubblewrap does not work here ({type(error).__name__})"
    said = done.stderr.decode(errors="replace").strip().partition("\n")[0]
    return f"bubblewrap does not work here ({said})" if done.returncode else ""


def check_not_blocked() -> None:
    """Whoever has installed bubblewrap counts on it, so going on without it takes their word."""
    if sys.platform == "linux" and shutil.which("bwrap") and (why := why_unavailable()):
        raise ValueError(
            f"{why}. Allow it to make user namespaces: on Ubuntu 24.04 and later, give bwrap an "
            "AppArmor profile, or run 'sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0'. "
            "Or pass --no-sandbox, and submissions run with your rights"
        )


def confined(command: Sequence[str], folder: Path, secrets: Iterable[Path] = ()) -> list[str]:
    """`command` as it runs in a sandbox, in a stand-in for `folder` that ends with it."""
    size = ["--size", str(SCRATCH)] if _has_option("--size") else []
    words: list[str | Path] = [str(shutil.which("bwrap")), "--unshare-all", "--die-with-parent"]
    words += ["--unshare-user", "--disable-userns"] if _has_option("--disable-userns") else []
    words += ["--cap-drop", "ALL", "--proc", "/proc", "--dev", "/dev"]
    words += [*size, "--tmpfs", "/dev/shm", *size, "--tmpfs", "/tmp"]
    frozen: list[str | Path] = ["/", "/dev", "/proc"]
    for place, source in _mounts([*secrets, *_private()]):
        if source is None:
            words += ["--tmpfs", place]
            frozen.append(place)
        elif place == Path(sys.executable) and place != source:
            words += ["--symlink", source, place]  # Python finds its library from the real file
        else:
            words += ["--ro-bind", source, place]
    words += [*size, "--tmpfs", folder]
    for entry in folder.glob("*/*"):  # the folders around these can still be written to
        words += ["--ro-bind", entry, entry]
    for frozen_place in frozen:
        words += ["--remount-ro", frozen_place]
    return [*map(str, words), "--chdir", str(folder), "--", *command]


def _mounts(secrets: Sequence[Path]) -> list[tuple[Path, Path | None]]:
    """Each place in the sandbox with what shows there, the outer ones first. None is a cover."""
    hidden = sorted({Path(os.path.realpath(secret)) for secret in secrets})
    needed = {place: place.resolve() for place in _needed(hidden)}
    plan: dict[Path, Path | None] = {}
    for place in sorted(needed, key=lambda path: len(path.parts)):
        around = max(
            (outer for outer in plan if place.is_relative_to(outer)),
            key=lambda path: len(path.parts),
            default=None,
        )
        if around and plan[around]:
            continue  # it shows already
        plan[place] = source = needed[place]
        covered: list[Path] = []
        for secret in hidden:
            inside = source in secret.parents and secret.exists()
            if inside and not any(cover in secret.parents for cover in covered):
                covered.append(secret)
                cover = None if secret.is_dir() else Path(os.devnull)
                plan[place / secret.relative_to(source)] = cover
    return sorted(plan.items(), key=lambda mount: len(mount[0].parts))


def _needed(hidden: Sequence[Path]) -> list[Path]:
    """What Python needs. Never a whole prefix or checkout: either may be the instructor's folder."""
    prefixes = {sys.prefix, sys.exec_prefix, sys.base_prefix, sys.base_exec_prefix}
    libraries = [Path(p, part) for p in prefixes for part in ("lib", "lib64", "pyvenv.cfg")]
    libraries += map(Path, os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep))
    libraries += _install_folders()
    places = [*map(Path, _SYSTEM), Path(sys.executable), PACKAGE]
    places += [place for place in libraries if place.resolve() not in hidden]
    found = [place for place in places if place.is_absolute() and place.exists()]
    return [*found, *(place.resolve() for place in found)]


def _install_folders() -> list[Path]:
    """The folders on Python's path that pip has installed into."""
    folders = [Path(entry).absolute() for entry in sys.path if entry]
    return [folder for folder in folders if any(folder.glob("*.dist-info"))]


def _private() -> list[Path]:
    copies = [folder / "moolab" / "_course" for folder in _install_folders()]
    home = Path(os.path.expanduser("~"))
    return [home, Path.cwd(), Path(tempfile.gettempdir()), course.ROOT, *copies]


@functools.cache
def _has_option(option: str) -> bool:
    """Whether this bubblewrap is recent enough to know `option`."""
    usage = subprocess.run(["bwrap", "--help"], capture_output=True, check=False).stdout
    return option.encode() in usage
