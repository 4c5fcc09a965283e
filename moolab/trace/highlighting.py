"""Python code as coloured HTML that needs no style sheet."""

from __future__ import annotations

import html
import itertools
from collections.abc import Sequence

#: By Pygments' kind of token. Each can be read on a light and on a dark background.
COLOURS = {
    "Keyword": "#a04fd0",
    "Operator.Word": "#a04fd0",
    "Name.Function": "#1f7fd0",
    "Name.Class": "#1f7fd0",
    "Literal.Number": "#c8620a",
    "Literal.String": "#c8620a",
    "Comment": "#2f8f5f",
}
FAINT = "#a6a6a6"


def highlighted(code: str, faint: Sequence[range] = ()) -> str:
    """`code` in a `pre` element, with the characters at the positions in `faint` greyed.

    >>> highlighted("a < 1")
    '<pre>a &lt; <span style="color:#c8620a">1</span></pre>'
    """
    from pygments.lexers.python import PythonLexer

    colours = []
    for _, token, text in PythonLexer().get_tokens_unprocessed(code):
        kind = ".".join(token)
        colours += [next((c for k, c in COLOURS.items() if kind.startswith(k)), "")] * len(text)
    for position in itertools.chain(*faint):
        colours[position] = FAINT
    pieces = []
    for colour, run in itertools.groupby(zip(colours, code, strict=True), key=lambda pair: pair[0]):
        text = html.escape("".join(character for _, character in run))
        pieces.append(f'<span style="color:{colour}">{text}</span>' if colour else text)
    return f"<pre>{''.join(pieces)}</pre>"
