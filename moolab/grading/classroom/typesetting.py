"""A written answer as HTML: its formulas typeset as MathML, and everything else left as text."""

from __future__ import annotations

import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_FORMULA = re.compile(
    r"(?s)`[^`\n]*`|\\\$"  # code and an escaped dollar, which start no formula
    r"|\$\$(?P<block>.{1,2000}?)\$\$|\\\[(?P<brackets>.{1,2000}?)\\\]"
    r"|(?P<environment>\\begin\{(?P<kind>[a-z]+\*?)\}.{1,2000}?\\end\{(?P=kind)\})"
    r"|\$(?P<inline>[^$`\n]{1,2000})\$(?!\d)|\\\((?P<round>.{1,2000}?)\\\)"
)
#: The converter also passes on links and styles, which a student must not put on our pages.
_ATTRIBUTES = re.compile(
    r"display(style)?|mathvariant|stretchy|fence|form|accent(under)?|movablelimits|linethickness"
    r"|(column|row)(align|lines|spacing)|(min|max)size|scriptlevel|notation"
)
#: In a Python string without an r, \frac starts with a form feed, and \beta with a backspace.
_SWALLOWED = str.maketrans(
    {"\a": r"\a", "\b": r"\b", "\f": r"\f", "\r": r"\r", "\t": r"\t", "\v": r"\v"}
)


def typeset(text: str) -> Markup:
    """
    >>> print(typeset("<b> and $x^2$"))
    &lt;b&gt; and <math display="inline"><mrow><msup><mi>x</mi><mn>2</mn></msup></mrow></math>
    """
    parts, end = [], 0
    for found in _FORMULA.finditer(text):
        parts += [html.escape(text[end : found.start()]), _formula(found)]
        end = found.end()
    return Markup("".join([*parts, html.escape(text[end:])]))


def _formula(found: re.Match[str]) -> str:
    block = found["block"] or found["brackets"] or found["environment"]
    latex = block or found["inline"] or found["round"]
    # A macro may expand without end.
    if not latex or re.search(r"\\(def|(re)?new[ce])", latex):
        return html.escape(found[0])
    latex = re.sub(r"[\a\x08\f\r\t\v](?=[a-z]{2})", lambda m: m[0].translate(_SWALLOWED), latex)
    latex = re.sub(r"\\(begin|end)\{equation\*?\}", "", latex).replace("{aligned}", "{align*}")
    try:
        return _markup(convert_to_element(latex, display="block" if block else "inline"))
    except Exception:  # the converter's errors have no common class
        return html.escape(found[0])


def _markup(element: Element) -> str:
    """The converter leaves text unescaped, with character references in it."""
    attributes = "".join(
        f' {name}="{html.escape(value)}"'
        for name, value in element.attrib.items()
        if _ATTRIBUTES.fullmatch(name)
    )
    text = html.escape(html.unescape(element.text or ""))
    return f"<{element.tag}{attributes}>{text}{''.join(map(_markup, element))}</{element.tag}>"
