"""The form of an answer, apart from its values: what is forgiven, and what is pointed out."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from moolab.grading.showing import show
from moolab.grading.values import plain

AS_IT_IS = None  #: in `due`, a part whose form is left alone


def in_form_of(got: Any, due: Any, typed: bool = False) -> Any:
    """A plain answer in the form of a plain `due`, as far as that takes no guess at what was meant.

    Brackets too many or too few are put right, as around a column vector, and None stands for
    False. In an answer that was `typed` by hand, text is read as the numbers or labels that are due.

    >>> in_form_of([[1], [2]], [0, 0]), in_form_of(["R"], "S"), in_form_of(None, True)
    ([1, 2], 'R', False)
    >>> in_form_of("1/4", 0.5, typed=True), in_form_of("A, B and C", ["D"], typed=True)
    (0.25, ['A', 'B', 'C'])
    """
    if due is AS_IT_IS:
        return got
    if isinstance(due, Mapping):
        return _as_dict(got, due, typed) if isinstance(got, dict) else got
    if isinstance(due, list):
        return _as_list(got, due, typed)
    while isinstance(got, list) and len(got) == 1:
        got = got[0]
    if isinstance(due, bool) and got is None:
        return False
    if typed and isinstance(got, str) and isinstance(due, int | float):
        return _read(got, truth=isinstance(due, bool))
    return got


def _as_dict(got: dict[str, Any], due: Mapping[Any, Any], typed: bool) -> dict[str, Any]:
    given = {_key(key): key for key in got}
    names = {given.get(_key(key)): key for key in due} if len(given) == len(got) else {}
    return {
        str(names.get(key, key)): in_form_of(value, due[names[key]], typed)
        if key in names
        else value
        for key, value in got.items()
    }


def _key(key: Any) -> Any:
    """Keys are alike if they differ in case or spaces, or as 2 does from 2.0."""
    return _read(str(key).strip().casefold(), truth=False)


def _as_list(got: Any, due: list[Any], typed: bool) -> Any:
    text = in_form_of(got, "") if len(due) > 1 else got  # ["A, B"] lacks only its inner quotes
    if typed and isinstance(text, str) and _depth(due) == 1:
        got = _words(text, letters=all(isinstance(d, str) and len(d) == 1 for d in due))
    if len(due) == 1 and not isinstance(got, dict | None) and _depth(got) < _depth(due):
        got = [got]
    if not isinstance(got, list):
        return got
    while len(got) == 1 and _depth(got) > _depth(due):
        got = got[0]
    models = due if len(due) == len(got) else due[:1] * len(got)
    return [in_form_of(g, d, typed) for g, d in zip(got, models, strict=True)] if due else got


def _depth(value: Any) -> int:
    return 1 + (_depth(value[0]) if value else 0) if isinstance(value, list) else 0


def _words(text: str, letters: bool) -> list[str]:
    words = [word for word in re.findall(r"""[^\s,;&()\[\]{}"']+""", text) if word != "and"]
    return list(filter(str.isalnum, words[0])) if letters and len(words) == 1 else words


def _read(text: str, truth: bool) -> Any:
    """The number or truth value that `text` spells, or else `text`."""
    bare = text.strip().casefold().replace("−", "-").replace("∞", "inf").removeprefix("np.")
    if truth:
        return {"true": True, "t": True, "false": False, "f": False}.get(bare, text)
    with contextlib.suppress(ValueError):
        return float(bare)
    if re.fullmatch(r"[-+]?\d{1,30} ?/ ?0*[1-9]\d{0,30}", bare):
        return float(Fraction(bare.replace(" ", "")))
    return text


def form_fault(got: Any, due: Any) -> str:
    """What is wrong with the form of `got`, or "" if only its values can be at fault.

    >>> form_fault("R or S", "R"), form_fault([1, 2], [3.5, 4, 5])
    ("should be a single letter, but is 'R or S'", '')
    """
    due = plain(due)
    return "" if _has_form(got, due) else f"should be {_described(due)}, but is {show(got, 120)}"


def _has_form(got: Any, due: Any) -> bool:
    if isinstance(due, list):
        if not isinstance(got, list) or not due:
            return isinstance(got, list)
        models = due if len(due) == len(got) else due[:1] * len(got)
        return all(g is None or _has_form(g, d) for g, d in zip(got, models, strict=True))
    if isinstance(due, dict):
        return isinstance(got, dict) and all(_has_form(got[k], due[k]) for k in due if k in got)
    if isinstance(due, str):
        return isinstance(got, str) and (len(due) > 1 or len(got.strip()) == 1)
    return due is None or (got in (0, 1) if isinstance(due, bool) else isinstance(got, int | float))


def _described(due: Any, plural: bool = False) -> str:
    if isinstance(due, list):
        return ("lists" if plural else "a list") + (
            f" of {_described(due[0], True)}" if due else ""
        )
    if isinstance(due, dict):
        values = f" of {_described(next(iter(due.values())), True)}" if due else ""
        return ("dicts" if plural else "a dict") + values
    if isinstance(due, bool):
        return "True or False"
    noun = "number" if not isinstance(due, str) else "letter" if len(due) == 1 else "string"
    return f"{noun}s" if plural else f"a single {noun}"
