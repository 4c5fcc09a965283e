"""Who a downloaded file is from, and when, as each platform writes it in the file's name."""

from __future__ import annotations

import contextlib
import filecmp
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from moolab.grading.personal import folded
from moolab.grading.platforms.unpacking import CODE

Names = Mapping[str, Path | None]  #: the names in one folder, each with its file if it has one

#: Words for a group and for a piece of work, in the commoner languages.
_GROUP = r"team|group|grupp?[eoa]?|grp|groep|[eé]quip[eo]|pair"
_WORK = (
    r"hw|home_?work|(?:work_?)?sheet|lab|ex|exerci[sc]e|assign(?:ment)?|task|week|ps|pset|t[pd]"
    r"|problem_?set|submission|solution|project|blatt|(?:ue|ü)bung|aufgabe|tarea|devoir|moolab"
)
_DRAFT = r"untitled\d*|scratch|work|answer|notebook|main|draft|final|old|new|blank|test|src"
_DATE = r"20\d\d-?(?:0[1-9]|1[0-2])-?(?:0[1-9]|[12]\d|3[01])"
#: What a platform or a browser adds to a name that is taken: work-1.ipynb, work (2).ipynb.
COPY = re.compile(r"(?:-(\d+)|\s*\((\d+)\)|-[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?=\.\w+$)")

_MOODLE = re.compile(r"(?P<name>.*?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+_?(?P<original>.*)")
#: Blackboard translates the word "attempt".
_BLACKBOARD = re.compile(
    r"(?P<head>.+?_.+?)_[^_]+_(?P<time>\d{4}(?:-\d\d){5})(?:_(?P<original>.+)|\.txt)"
)
_BRIGHTSPACE = re.compile(
    r"(?P<head>(?P<id>\d+)-\d+ - (?P<who>.+?) ?- (?P<time>(?:(?! - ).)*\b20\d\d\b(?:(?! - ).)+))"
    r"(?: - (?P<original>.+))?"
)
_BRIGHTSPACE_DAYS = ("%b %d %Y", "%B %d %Y", "%d %b %Y", "%d %B %Y", "%Y-%m-%d")
_CANVAS_FILE = r"_(?:(?P<file>[1-9]\d*)_(?P<original>.+)|(?:text|link)\.html)"
_CANVAS = re.compile(
    rf"(?P<name>\w*?(?:{_GROUP})_\d\d?|[^\s._]*(?:_(?!\d+_)[^\s._]+)*?)"
    rf"(?P<late>_LATE|_late)?_(?P<id>[1-9]\d*){_CANVAS_FILE}"
)
_ANONYMOUS = re.compile(rf"(?P<late>LATE_)?(?P<name>anon)_(?P<id>[^_]+){_CANVAS_FILE}")


@dataclass(frozen=True)
class Origin:
    student: str  #: as grades.csv has it
    platform: str = ""  #: "" for a plain file or folder
    keys: tuple[str, ...] = ()  #: what the gradebook may know the student by, the likeliest first
    name: str = ""  #: of the student or the group, if the platform gives one
    original: str = ""  #: the student's own name for the file
    late: bool = False
    time: datetime | None = None  #: of the attempt
    upload: int = 0  #: larger for a later file
    address: str = ""  #: how a file's name must start for the platform to take it as feedback
    anonymous: bool = False


def origins(
    names: Names, sheet: str, enrolled: Mapping[str, str] | None = None
) -> dict[str, Origin]:
    """The origin of each name that a platform gave. That is one platform for all of them.

    `enrolled` has the students' names by their ids, if a gradebook tells them.

    >>> [found] = origins({"student07_LATE_107_9001_work.ipynb": None}, "quiz").values()
    >>> found.student, found.platform, found.keys, found.late
    ('student07_107', 'Canvas', ('107',), True)
    >>> origins({"hw_10_20231234_s1.ipynb": None, "hw_10_20235678_s2.ipynb": None}, "quiz")
    {}
    """
    # People too put a time or two numbers in a name, so such names count only as a majority.
    timed = _blackboard(names)
    readings = _moodle(names), _brightspace(names), timed if _are_most(len(timed), names) else {}
    return max(readings, key=len) or _canvas(names, sheet, enrolled or {})


def _are_most(n: int, names: Names) -> bool:
    work = [name for name, path in names.items() if not path or name.endswith((*CODE, ".zip"))]
    return n > 0 and 2 * n >= len(work)


def is_group(name: str) -> bool:
    """Whether a name or a column's title speaks of a group.

    >>> [is_group(name) for name in ("Team A", "group_name", "gruppe12", "Steamer")]
    [True, True, True, False]
    """
    return bool(re.search(rf"(?i)(?<![^\W\d_])(?:{_GROUP})(?:s|e|n|name)?(?![^\W\d_])", name))


def may_name_a_person(name: str, sheet: str) -> bool:
    """Whether a file or folder may be named after a student, and not just after what it holds.

    >>> [may_name_a_person(n, "quiz") for n in ("s1.py", "hw_2031.py", "quiz (2).ipynb", "Untitled3")]
    [True, True, False, False]
    """
    plain = rf"(?i)(?:{_WORK}|{_DRAFT}|{re.escape(sheet)})s?(?:-Copy\d+)?(?:\.\w+)?"
    return not re.fullmatch(plain, COPY.sub("", name))


def signatures(name: str, sheet: str) -> list[str]:
    """What may stand for a student in a plain name: all but the title, and each long number.

    A short number may be a version, and a date is nobody's id.

    >>> signatures("HW 3 - Student One (2)", "quiz"), signatures("quiz_2_20260301", "quiz")
    (['Student One'], [])
    """
    title = rf"{re.escape(sheet)}|(?:{_WORK})[\W_]?\d{{0,2}}|{_DRAFT}|v\d\d?|copy\d*|\(\d+\)"
    rest = re.sub(rf"(?i)(?<![^\W_])(?:{title}|{_DATE})(?![^\W_])", "", name).strip(" _-.,")
    numbers = re.findall(r"(?<![^\W_])[a-zA-Z]?\d{5,}(?![^\W_])", rest)
    return [rest, *numbers] if re.search(r"[^\W\d_]", rest) else numbers


def _moodle(names: Names) -> dict[str, Origin]:
    """The number is a participant's or a group's. Those who are in no group share no number."""
    found = list(filter(None, map(_MOODLE.fullmatch, names)))
    groups = any(is_group(m["name"]) or not m["id"] for m in found)
    return {
        m.string: Origin(
            "_".join(filter(None, [m["name"], m["id"]])),
            "Moodle",
            (m["id"],) if m["id"] else (),
            m["name"],
            m["original"],
            # Moodle would take a group's number for a participant's, and give them the feedback.
            address="" if groups else moodle_address(m["name"], m["id"]),
        )
        for m in found
    }


def moodle_address(name: str, participant: str) -> str:
    """Moodle takes what follows the first underscore for the participant."""
    plain = re.sub(r"[_/\\]", " ", name)
    return f"{plain}_{participant}_assignsubmission_file_/"


def _brightspace(names: Names) -> dict[str, Origin]:
    """Between the numbers and the time stands a name, with a username or a group beside it."""
    result = {}
    for m in filter(None, map(_BRIGHTSPACE.fullmatch, names)):
        name, *more = m["who"].split(" - ")
        result[m.string] = Origin(
            f"{name}_{m['id']}",
            "Brightspace",
            (m["id"], *more),
            name,
            m["original"] or "",
            time=_brightspace_time(m["time"]),
            address=m["head"] + (" - " if m["original"] else "/"),
        )
    return result


def _brightspace_time(text: str) -> datetime | None:
    """
    >>> print(_brightspace_time("Mar 1, 2026 208 PM"), _brightspace_time("1 March 2026 0015"))
    2026-03-01 14:08:00 2026-03-01 00:15:00
    """
    if found := re.fullmatch(r"(.+)\s(\d\d?)[:_]?(\d\d)\s?([AP]M)?", re.sub("[,.]", "", text)):
        day, hour, minute, half = found.groups()
        hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
        for form in _BRIGHTSPACE_DAYS:
            with contextlib.suppress(ValueError):
                return datetime.strptime(day, form).replace(hour=hours, minute=int(minute))
    return None


def _canvas(names: Names, sheet: str, enrolled: Mapping[str, str]) -> dict[str, Origin]:
    found = list(filter(None, (_ANONYMOUS.fullmatch(n) or _CANVAS.fullmatch(n) for n in names)))
    found = [m for m in found if not re.fullmatch(_WORK, m["name"], re.IGNORECASE)]
    listed = [m for m in found if m["id"] in enrolled]
    confirmed = [m for m in listed if folded(m["name"]) == folded(enrolled[m["id"]])]
    found = [m for m in found if m in confirmed or not any(_clash(m, n, names) for n in found)]
    if not confirmed and (not _are_most(len(found), names) or _are_titles(found, sheet)):
        return {}
    anonymous = any(not m["id"].isdecimal() for m in found)
    return {
        m.string: Origin(
            f"{m['name']}_{m['id']}",
            "Canvas",
            (m["id"],),
            name="" if m["name"] == "anon" else m["name"],
            original=m["original"] or "",
            late=bool(m["late"]),
            upload=int(m["file"] or 0),
            # Canvas takes the first two numbers between underscores for the user and the file.
            address=re.sub(r"_(?=\d)", "", m["name"]) + f"_{m['id']}_{m['file']}_"
            if m["file"]
            else "",
            anonymous=anonymous and m["name"] == "anon",
        )
        for m in found
    }


def _clash(a: re.Match[str], b: re.Match[str], names: Names) -> bool:
    """On Canvas a user has one name, and a number stands for one file, which a group may share."""
    if a["id"] == b["id"]:
        return a is not b and (a["name"] != b["name"] or a["file"] == b["file"])
    if not a["file"] or a["file"] != b["file"]:
        return False
    first, second = names[a.string], names[b.string]
    return not (first and second and filecmp.cmp(first, second, shallow=False))


def _are_titles(found: list[re.Match[str]], sheet: str) -> bool:
    """Whether the names start with a title and go on with a student's number: moo_10_20231234_s1."""
    if any(m["late"] or m["name"] == "anon" or not m["file"] for m in found):
        return False
    if len(found) > 1 and len({m["file"] for m in found}) == 1:
        return True
    senders: dict[str, list[re.Match[str]]] = {}
    for m in found:
        senders.setdefault(m["id"], []).append(m)
    title = "|".join([_WORK, *(re.escape(word) for word in sheet.split("_") if word[3:])])
    return all(
        re.fullmatch(rf"(?i)(?:\w+_)?(?:{title})\d*", own[0]["name"]) or _are_several(own, sheet)
        for own in senders.values()
    )


def _are_several(files: list[re.Match[str]], sheet: str) -> bool:
    """Whether files with one name and number are more likely a class's than one student's."""
    if len({m["original"] for m in files}) < len(files):  # Canvas would have renamed one
        return True
    code = [m for m in files if m.string.endswith((*CODE, ".zip"))]
    numbers = {COPY.sub("", m["original"]): int(m["file"]) for m in code}.values()
    name, is_sheet_or_year = files[0]["name"], bool(re.fullmatch(r"\d\d?|20\d\d", files[0]["id"]))
    if len(numbers) > 1 and min(numbers) >= 10**5:  # as long as students' ids
        apart = max(numbers) - min(numbers) > 1000
        if name != name.lower() or (is_sheet_or_year and apart):  # Canvas writes no capitals
            return True
    notebooks = [m for m in code if m.string.endswith(".ipynb")]
    work = notebooks or code
    personal = {
        COPY.sub("", m["original"]): int(m["file"])
        for m in work
        if may_name_a_person(m["original"], sheet)
    }
    if len(personal) < 2:
        return False
    first, last = min(personal.values()), max(personal.values())
    after_a_sheet_or_year = is_sheet_or_year and first >= 1000
    too_many = bool(notebooks) and len(personal) > 2 and first >= 10**5
    return after_a_sheet_or_year or too_many or last - first > 1000  # uploads come together


def _blackboard(names: Names) -> dict[str, Origin]:
    found = list(filter(None, map(_BLACKBOARD.fullmatch, names)))
    heads = {m["head"] for m in found}
    receipts = {(m["head"], m["time"]): _lines(names[m.string]) for m in found if not m["original"]}
    senders = {head: _sender(lines, head) for (head, _), lines in receipts.items()}
    # Both the assignment and a username may hold underscores. Without a receipt, the assignment is
    # taken to be what all the names share, and the gradebook may then know a longer username.
    first = min(heads, default="")
    ends = [i for i, c in enumerate(first) if c == "_"]
    shared = max((i for i in ends if all(h.startswith(first[: i + 1]) for h in heads)), default=-1)
    result = {}
    for m in found:
        head = m["head"]
        cuts = [i for i, c in enumerate(head) if c == "_" and (i <= shared or shared < 0)]
        guesses = tuple(head[i + 1 :] for i in cuts)
        keys = (known,) if (known := senders.get(head)) else guesses
        with contextlib.suppress(ValueError):  # not a date, so not Blackboard's
            time = datetime.strptime(m["time"], "%Y-%m-%d-%H-%M-%S")
            original = _original(receipts.get((head, m["time"]), []), m.string) or m["original"]
            result[m.string] = Origin(keys[-1], "Blackboard", keys, "", original or "", time=time)
    return result


def _lines(receipt: Path | None) -> list[str]:
    """What follows the label in each line of a receipt."""
    lines = receipt.read_text("utf-8", "replace").strip().splitlines() if receipt else []
    return [line.partition(":")[2].strip() for line in lines]


def _sender(receipt: list[str], head: str) -> str:
    """The first line has "Full Name (username)", or a group's name."""
    sender = "".join(receipt[:1]).rpartition("(")[2].rstrip(") ")
    return sender if sender and head.endswith(f"_{sender}") else ""


def _original(receipt: list[str], name: str) -> str:
    """Blackboard changes odd letters in a file's name. The receipt has the true one just above."""
    return receipt[receipt.index(name) - 1] if name in receipt[1:] else ""
