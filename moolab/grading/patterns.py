"""What wrong answers have in common, for when no known mistake explains them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from moolab.core.inputs import Floats
from moolab.grading.values import Close, numbers_in
from moolab.trace.words import count, number

Pairs: TypeAlias = Sequence[tuple[Any, Any]]  #: wrong answers, each with the one that was due

TINY = 1e-3  #: a value this small can be right by accident, as when it is off by a factor


def of_lengths(pairs: Pairs) -> str:
    """A clause on lists that are too long or too short, if all of them are.

    >>> of_lengths([([1], [1, 2]), ([], [3])])
    'the list is 1 value too short'
    """
    if not all(isinstance(got, list) and isinstance(due, list) for got, due in pairs):
        return ""
    excess = {len(got) - len(due) for got, due in pairs}
    if min(excess) <= 0 <= max(excess):
        return ""
    amount = f"{count(abs(min(excess)), 'value')} " if len(excess) == 1 else ""
    return f"the list is {amount}too {'long' if min(excess) > 0 else 'short'}"


def of_members(pairs: Pairs) -> str:
    """A clause on answers whose order is free."""
    sets = [(numbers_in(got), numbers_in(due)) for got, due in pairs]
    if all(len(set(got)) < len(got) and len(set(due)) == len(due) for got, due in sets):
        return "the list names a row more than once"
    if all(Counter(got) > Counter(due) for got, due in sets):
        return "the list has all that belongs in it, and more"
    if all(Counter(got) < Counter(due) for got, due in sets):
        return "all that the list has belongs in it, but some is missing"
    return ""


def of_values(pairs: Pairs, close: Close) -> str:
    """A clause on which numbers are wrong and how, if one holds for all the answers.

    >>> of_values([([np.inf, 1, 0.5], [np.inf, 2, 1])], lambda a, b: a == b)
    'every finite value is too small by the same factor, 2'
    >>> of_values([([True, True], [False, True])], lambda a, b: a == b)
    'every wrong value is True'
    """
    truths = {(got, due) for got, due in pairs if isinstance(due, bool) and got in (0, 1)}
    if truths:
        return f"it says {not truths.pop()[1]}" if len(truths) == 1 else ""
    answers = [[np.array(numbers_in(side), dtype=float) for side in pair] for pair in pairs]
    if any(len(got) != len(due) for got, due in answers):
        return ""
    wrong = [~_agreeing(got, due, close) for got, due in answers]
    if not all(map(np.any, wrong)):
        return ""
    if all(isinstance(x, bool) for _, due in pairs for x in numbers_in(due)):
        said = {x for (got, _), w in zip(answers, wrong, strict=True) for x in got[w].tolist()}
        return f"every wrong value is {bool(said.pop())}" if said in ({0}, {1}) else ""
    yes_or_no = all(np.isin(due, (0, 1)).all() for _, due in answers)  # a choice, and not an order
    if not yes_or_no and all(_agreeing(np.sort(g), np.sort(d), close).all() for g, d in answers):
        return "it has the right values in another order"
    with np.errstate(all="ignore"):
        how = _how([(got[w], due[w]) for (got, due), w in zip(answers, wrong, strict=True)])
    by_scaling = "factor" in how or "sign" in how  # which leaves a zero as it should be
    which = _which([due for _, due in answers], wrong, TINY if by_scaling else -1)
    if how:
        return f"{which or 'every wrong value'} {how}"
    return f"{which} is wrong" if which not in ("", "the value") else ""


def _agreeing(got: Floats, due: Floats, close: Close) -> Any:
    return np.array(
        [g == d or close(g, d) for g, d in zip(got.tolist(), due.tolist(), strict=True)], dtype=bool
    )


def _which(dues: Sequence[Floats], wrong: Sequence[Any], tiny: float) -> str:
    """Words for the values that are wrong. Those due to be `tiny` or less may be right as well."""
    if max(map(len, dues)) == 1:
        return "the value"
    choices: dict[str, Callable[[Floats], Any]] = {
        "every value": lambda due: np.ones(len(due), dtype=bool),
        "every finite value": np.isfinite,
        "each value that should be infinite": np.isinf,
        "only the first value": lambda due: np.arange(len(due)) == 0,
        "only the last value": lambda due: np.arange(len(due)) == len(due) - 1,
    }
    for words, chosen in choices.items():
        if all(
            (w == chosen(due))[w | (np.abs(due) > tiny)].all()
            for due, w in zip(dues, wrong, strict=True)
        ):
            return words
    return ""


def _how(values: Sequence[tuple[Floats, Floats]]) -> str:
    got, due = map(np.concatenate, zip(*values, strict=True))
    if np.isnan(got).all():
        return "is nan, as 0 / 0 and inf - inf are"
    if np.isinf(got).all():
        return "is infinite"
    if np.allclose(got, -due, atol=0):
        return "has the wrong sign"
    if len(values) > 1:  # one answer can look rounded by chance
        if (got == np.trunc(due)).all() or (got == np.round(due)).all():
            return "has lost its decimals"
        if any((got == np.round(due, places)).all() for places in (1, 2)):
            return "is rounded to too few places"
    ratios, excess = got / due, got - due
    if (ratios > 0).all() and np.isfinite(ratios).all() and len(set(ratios > 1)) == 1:
        size = "large" if ratios[0] > 1 else "small"
        if _is_constant([ratios]):
            return f"is too {size} by the same factor, {number(max(ratios[0], 1 / ratios[0]))}"
        if _is_constant([g / d for g, d in values]):
            return f"is too {size} by the same factor, which depends on the input"
    if not ((excess > 0).all() or (excess < 0).all()):
        return ""
    side = "high" if excess[0] > 0 else "low"
    if _is_constant([excess]):
        return f"is too {side} by {number(abs(excess[0]))}"
    if _is_constant([g - d for g, d in values]):
        return f"is too {side} by the same amount, which depends on the input"
    return f"is too {side}"


def _is_constant(groups: Sequence[Floats]) -> bool:
    """Whether each group repeats one finite number, and it takes no coincidence to see that."""
    alike = (np.isfinite(g).all() and np.allclose(g, g[0], rtol=1e-3, atol=0) for g in groups)
    return max(map(len, groups)) > 1 and all(alike)
