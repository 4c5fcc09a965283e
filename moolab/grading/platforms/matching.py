"""Whose rows of the gradebook each submission fills. Where that is in doubt, it fills none."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from moolab.grading.personal import folded
from moolab.grading.platforms.columns import words
from moolab.grading.platforms.gradebook import Entry, Gradebook
from moolab.grading.platforms.names import Origin, is_group, signatures
from moolab.grading.platforms.table import Table
from moolab.trace.words import listing

#: For each submission or group, what each of its members is known by.
Roster = Mapping[str, Sequence[Sequence[str]]]


@dataclass(frozen=True)
class Match:
    entries: Sequence[Entry] = ()
    doubt: str = ""  #: why it has no rows, or may lack some


def read_roster(path: Path) -> Roster:
    """A table with a row for each student, and a column that names their submission or group."""
    table = Table(path)
    titles = [title.casefold() for title in table.header]
    groups = [i for i, title in enumerate(titles) if title == "submission" or is_group(title)]
    named = [i for i in groups if "id" not in words(titles[i])] or groups
    people = [i for i, t in enumerate(titles) if i not in groups and "section" not in t]
    if len(named) != 1 or not people:
        raise ValueError(
            f"{path} needs one column 'submission' or 'group', and one with each student's id, "
            f"login or name: it has {listing(map(repr, table.header))}"
        )
    roster: dict[str, list[list[str]]] = {}
    for row in table.rows[1:]:
        if (group := _plain(row[named[0]])) and any(row[i].strip() for i in people):
            roster.setdefault(group, []).append([row[i] for i in people if row[i].strip()])
    return roster


def matches(
    book: Gradebook, origins: Sequence[Origin], roster: Roster, sheet: str = ""
) -> dict[str, Match]:
    """Each submission's rows. A row that two of them claim goes to neither."""
    finder = _Finder(book, origins, sheet)
    found = {origin.student: finder.match(origin, roster) for origin in origins}
    claims = Counter(entry.row for match in found.values() for entry in match.entries)
    for student, match in found.items():
        if shared := [entry.name for entry in match.entries if claims[entry.row] > 1]:
            own = [entry for entry in match.entries if claims[entry.row] == 1]
            found[student] = Match(own, f"another submission also fits {listing(shared)}")
    return found


class _Finder:
    def __init__(self, book: Gradebook, origins: Sequence[Origin], sheet: str) -> None:
        self._book, self._sheet = book, sheet
        self._numbers = {key for origin in origins for key in origin.keys}
        self._people: dict[str, dict[int, Entry]] = {}
        self._groups: dict[str, dict[str, list[Entry]]] = {}
        for entry in book.entries:
            for name in (entry.key, *entry.known_as, *_turned(entry.name)):
                for form in _forms(name):
                    self._people.setdefault(form, {})[entry.row] = entry
            for title, group in entry.groups.items():
                self._groups.setdefault(_plain(group), {}).setdefault(title, []).append(entry)

    def match(self, origin: Origin, roster: Roster) -> Match:
        names = [origin.student, origin.name]
        names += origin.keys if origin.platform == "Blackboard" or origin.anonymous else ()
        for name in filter(None, map(_plain, names)):
            if name in roster:
                return self._listed(roster[name])
        if origin.anonymous:
            return Match(doubt="it is anonymous; download again once Canvas shows the names")
        if origin.platform == "Moodle" and not origin.keys:
            return Match(doubt="it is shared by all who are in no group")
        called = [] if origin.platform else self._called(re.sub(r" ?\(\d+\)$", "", origin.student))
        for name in filter(_plain, names):
            if _plain(name) in self._groups and not called:
                return self._group(name)
        if not origin.platform:
            return _only(called or self._signed(origin.student))
        if origin.platform != self._book.platform:
            return Match(doubt=f"it comes from {origin.platform}")
        if origin.platform == "Brightspace":
            return self._by_name(origin)
        return self._by_key(origin)

    def _called(self, name: str) -> list[Entry]:
        found = {r: e for form in _forms(name) for r, e in self._people.get(form, {}).items()}
        return list(found.values())

    def _signed(self, name: str) -> list[Entry]:
        """Everyone whom a part of a file's name fits."""
        parts = signatures(name, self._sheet)
        return list({e.row: e for part in parts for e in self._called(part)}.values())

    def _meant(self, names: Sequence[str]) -> list[Entry]:
        """Those whom all of the names fit, leaving out the names that fit nobody."""
        fits = list(filter(None, map(self._called, names)))
        return [entry for entry in fits[0] if all(entry in fit for fit in fits)] if fits else []

    def _listed(self, members: Sequence[Sequence[str]]) -> Match:
        found = [self._meant(names) for names in members]
        entries = {fit[0].row: fit[0] for fit in found if len(fit) == 1}
        unclear = [names[0] for names, fit in zip(members, found, strict=True) if len(fit) != 1]
        doubt = f"the roster's {listing(unclear)} fits no single row" if unclear else ""
        return Match(list(entries.values()), doubt)

    def _group(self, name: str) -> Match:
        columns = self._groups[_plain(name)]
        (title, members), *others = columns.items()
        if any(other != members for _, other in others):
            return Match(doubt=f"{listing(columns)} each have a group of this name")
        spellings = sorted({entry.groups[title].strip() for entry in members})
        if spellings[1:] and name not in spellings:  # such as Team C++ and Team C#
            return Match(doubt=f"it fits {listing(spellings)} alike")
        return Match([e for e in members if not spellings[1:] or e.groups[title].strip() == name])

    def _by_name(self, origin: Origin) -> Match:
        """The number in Brightspace's file names is seldom one that its gradebook has."""
        number, *more = origin.keys
        found = self._meant([origin.name, *more])
        match = _only([entry for entry in found if entry.key == number] or found)
        if match.entries and more and not self._called(origin.name):
            return _for_a_group(origin, match.entries[0])
        return match

    def _by_key(self, origin: Origin) -> Match:
        entries = self._book.entries
        fits = ([e for e in entries if e.key.casefold() == key.casefold()] for key in origin.keys)
        match = _only(next(filter(None, fits), []))
        if not match.entries:
            return match
        [entry] = match.entries
        if origin.platform == "Moodle" and _plain(origin.student) == _plain(
            self._book.table.rows[entry.row][0]
        ):
            return match  # with anonymous marking, both say "Participant 12"
        namesakes = self._called(origin.name)
        if entry not in namesakes and (namesakes or not _may_be(origin.name, entry)):
            if origin.platform == "Canvas" and not namesakes:  # a group has one member's number
                return _for_a_group(origin, entry)
            return Match(doubt=f"its number is that of {entry.name}, but its name is not")
        for title, group in entry.groups.items():
            if group and _plain(origin.name) == _plain(f"{group}-{entry.name}"):
                # Before 4.1, Moodle names a group's work after the group and a member.
                members = self._groups[_plain(group)][title]
                return Match([e for e in members if e is entry or e.key not in self._numbers])
        return match


def _only(found: Sequence[Entry]) -> Match:
    if len(found) > 1:
        return Match(doubt=f"it fits {listing(f'{e.name} ({e.key})' for e in found)} alike")
    return Match(found, "" if found else "no row fits it")


def _for_a_group(origin: Origin, sender: Entry) -> Match:
    return Match([sender], f"{origin.name} seems to be a group, and only {sender.name} is known")


def _may_be(name: str, entry: Entry) -> bool:
    """Whether a name in a download can be this student's. Platforms shorten and reorder names."""
    given, own = folded(name), words(entry.name)
    if is_group(name) and not is_group(entry.name):
        return folded(entry.name) in given
    return (
        len(given) < 2
        or given in folded(entry.name)
        or all(word in given for word in own)
        or any(len(word) > 1 and word in own for word in words(name))
    )


def _plain(name: str) -> str:
    """A name without case, accents and punctuation, but with its numbers kept apart.

    >>> _plain("Team_A"), _plain("team a"), _plain("s1-1"), _plain("s11")
    ('teama', 'teama', 's1 1', 's11')
    """
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words(name)))


def _turned(name: str) -> list[str]:
    """The name from each of its words on, for when it is written without spaces.

    >>> _turned("One, Student")
    ['student one']
    """
    parts = words(name)
    turns = range(1, len(parts)) if all(map(str.isalpha, parts)) else ()
    return [" ".join(parts[i:] + parts[:i]) for i in turns]


def _forms(name: str) -> set[str]:
    """A person's name may have its parts in any order."""
    parts = words(name)
    reordered = " ".join(sorted(parts)) if all(map(str.isalpha, parts)) else ""
    return {_plain(name), reordered} - {""}
