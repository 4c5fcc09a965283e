"""Keeping users' text as text in CSV, Markdown and LaTeX. For HTML there is `html.escape`."""

from __future__ import annotations

import re
from typing import Any

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: "{" + char + "}" for char in "[]*"},  # after a \\ these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    "\r": " ",
    **{"≤": r"$\le$", "≥": r"$\ge$", "−": "$-$", "∞": r"$\infty$", "Δ": r"$\Delta$"},
    **{"α": r"$\alpha$", "β": r"$\beta$", "γ": r"$\gamma$", "δ": r"$\delta$", "η": r"$\eta$"},
    **{"ε": r"$\varepsilon$", "λ": r"$\lambda$", "μ": r"$\mu$", "ρ": r"$\rho$"},
    **{"σ": r"$\sigma$", "θ": r"$\theta$", "ω": r"$\omega$", "×": r"$\times$"},
}


def latex(text: str) -> str:
    r"""`text` with every character that LaTeX would act on escaped.

    >>> print(latex("50% of $x_1"))
    50\% of \$x\_1
    """
    return "".join(_LATEX.get(char, char) for char in text)


def markdown(text: str) -> str:
    """`text` on one line, with every character that Markdown would act on escaped."""
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", re.sub(r"[\r\n]+", " ", text))


def csv_cell(value: Any) -> Any:
    """`value`, behind an apostrophe if it is text that a spreadsheet would run as a formula.

    >>> [csv_cell(value) for value in ("=SUM(A1)", "-1.5", -1.5, "Zoë")]
    ["'=SUM(A1)", '-1.5', -1.5, 'Zoë']
    """
    if not isinstance(value, str) or not value.lstrip(" ").startswith(tuple("=+-@\t\r")):
        return value
    return value if re.fullmatch(r"\s*[+-][\d.,]*([eE][+-]?\d+)?\s*", value) else "'" + value
