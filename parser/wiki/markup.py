"""The markup that MediaWiki reads before links, and that can swallow one: HTML and tables."""

from __future__ import annotations

import re

GAP = "\x7f"  # stands for markup: no title can hold it, and it keeps [ from [

_ELEMENTS = (
    "abbr|b|bdi|bdo|big|blockquote|br|caption|center|cite|code|data|dd|del|dfn|div|dl|dt|em|font"
    "|h[1-6]|hr|i|ins|kbd|li|mark|ol|p|q|rb|rp|rt|rtc|ruby|s|samp|small|span|strike|strong|sub"
    "|sup|table|td|th|time|tr|tt|u|ul|var|wbr"
)
# Any other < is shown as it is.
HTML_TAG = re.compile(rf"</?(?ai:{_ELEMENTS})(?=[\s/>])[^<>]*+>")
_TAG_WITH_BRACKETS = re.compile(
    rf"<(?=[^<>\[\]]*+[\[\]])/?(?ai:{_ELEMENTS})(?=[\s/])[^<>]*+>",
)
_SWITCH = re.compile(
    "__(?:(?ai:NOTOC|FORCETOC|TOC|NOGALLERY|NOEDITSECTION|NOTC|NOCC|NOTITLECONVERT"
    "|NOCONTENTCONVERT)|(?:NO)?NEWSECTIONLINK|(?:NO)?INDEX|HIDDENCAT|STATICREDIRECT|DISAMBIG)__"
)
_BAR_OR_TABLE = re.compile(r"\{(?:\||\{!\}\})")
_LINK_IN_ATTRIBUTES = re.compile(r"\n[ \t:]*+(?:\{\||\|-)[^\n\[]*+\[")
_LINK_ACROSS_CELLS = re.compile(r"\[\[[^\[\]|\n!]*+(?:\|\||!!)")
_TABLE_START = re.compile(r":*+\s*+\{\|")


def without_markup(text: str) -> str:
    """The text less its attributes, with a gap between the cells of a table."""
    text = _TAG_WITH_BRACKETS.sub(GAP, text)
    if not (first := _BAR_OR_TABLE.search(text)):
        return text
    start = text.rfind("\n", 0, first.start()) + 1
    rest = "\n" + text[start:].replace("{{!}}", "|")
    if _LINK_IN_ATTRIBUTES.search(rest) or _LINK_ACROSS_CELLS.search(rest):
        rest = _without_tables(rest)
    return text[:start] + rest[1:]


def without_switches(target: str) -> str:
    """A link's target less words such as __NOTOC__, which count wherever they stand."""
    return _SWITCH.sub("", target) if "__" in target else target


def _without_tables(text: str) -> str:
    lines, depth = text.split("\n"), 0
    for number, line in enumerate(map(str.strip, lines)):
        if _TABLE_START.match(line):
            depth += 1
            lines[number] = GAP
        elif not depth:
            continue
        elif line.startswith("|}"):
            depth -= 1
        elif line.startswith("|-"):
            lines[number] = GAP
        elif line.startswith(("|", "!")):
            cells = line[1:].replace("!!", "||") if line[0] == "!" else line[1:]
            lines[number] = GAP + cells.replace("||", GAP)
    return "\n".join(lines)
