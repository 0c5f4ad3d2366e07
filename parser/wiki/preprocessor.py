"""Take out of wikitext what MediaWiki does before it looks for links: comments and some tags.

The work is in proportion to the text's length, whatever it holds.
"""

from __future__ import annotations

import re

from wikirank.parser.wiki.markup import GAP

# What these hold is read apart from the page: as wikitext, or by rules of their own.
WIKITEXT_TAGS = ("ref", "poem", "indicator", "langconvert")
_OTHER_TAGS = (
    "references|gallery|imagemap|nowiki|pre|math|chem|ce|syntaxhighlight|source|score|timeline"
    "|graph|hiero|templatedata|templatestyles|inputbox|categorytree|charinsert|section|maplink"
    "|mapframe"
)
_TAGS = "|".join([*WIKITEXT_TAGS, _OTHER_TAGS])
# Each branch takes all the rest if its end is missing, so that no text is searched twice.
_PIECE = re.compile(
    r"<(?:!--(?:[^-]++|-(?!->))*+(?:-->)?"
    rf"|((?i:{_TAGS}))(?=[\s>]|/>)([^>]*+)"
    r"(?:(?<=/)>|>((?:[^<]++|<(?!/(?i:\1)\s*+>))*+)</(?i:\1)\s*+>|(.*+))"
    r"|/?(?i:noinclude|onlyinclude)(?=[\s>]|/>)[^<>]*+>"
    r"|(?i:includeonly)(?=[\s>]|/>)[^<>]*+(?:(?<=/)>|>.*?(?:</(?i:includeonly)\s*+>|\Z)))",
    re.ASCII | re.DOTALL,
)

Tag = tuple[str, str, str]  # its name in small letters, its attributes, its content


def preprocess(text: str) -> tuple[str, list[Tag]]:
    """The text with a gap for each tag, and those of the tags that may hold a link."""
    kept: list[str] = []
    tags: list[Tag] = []
    while text:
        parts = _PIECE.split(text)
        if len(parts) == 1:
            return "".join([*kept, text]), tags
        text = _after_unclosed(parts)
        names = parts[1::5]
        pieces = [""] * (2 * len(names) + 1)
        pieces[::2], pieces[1::2] = parts[::5], [GAP if name else "" for name in names]
        kept += pieces
        tags += [
            (name.lower(), attributes, content)
            for name, attributes, content in zip(names, parts[2::5], parts[3::5], strict=True)
            if content and ("[" in content or name != "ref")
        ]
    return "".join(kept), tags


def _after_unclosed(parts: list[str]) -> str:
    """A tag that is never closed is plain text. Make it so in `parts`, and give what follows it."""
    if parts[-2] is None:
        return ""
    before, name, attributes, _, rest, _ = parts[-6:]
    parts[-6:] = [f"{before}&lt;{name}{attributes}{rest[:1]}"]
    # No later tag of its name is closed either, so there is at most one round for each name.
    return re.sub(rf"(?ai)<(?={name.lower()}(?:>|\s[^<>]*+(?!(?<=/)>)))", "&lt;", rest[1:])
