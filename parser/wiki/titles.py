"""Turn a page's title, or a link's target as an editor typed it, into the page's one name."""

from __future__ import annotations

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from html.entities import html5
from typing import Any
from urllib.parse import unquote

from wikirank.parser.text import BOM
from wikirank.parser.wiki import prefixes

MAX_TITLE_BYTES = 255
MEDIA, MAIN, FILE, CATEGORY = -2, 0, 6, 14

# What a target comes to when it is no page's name. Each begins with a sign that no name holds.
NO_NAME = "#"
OTHER_NAMESPACE = NO_NAME + "links_to_other_namespaces"
OTHER_WIKI = NO_NAME + "links_to_other_wikis"
INVALID = NO_NAME + "links_with_invalid_titles"
SAME_PAGE = NO_NAME + "links_to_own_sections"
RELATIVE = NO_NAME + "relative"  # it depends on the page: ask `relative_link`

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9().,'!?-]*+(?: [A-Za-z0-9().,'!?&–-]++)*+")
_ENTITY = re.compile(r"&(#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z0-9]+);")
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u202a-\u202e]")
_SPACES = re.compile("[ _\xa0\u1680\u180e\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+")
_ILLEGAL = re.compile(
    r"[\x00-\x1f\x7f#<>\[\]{}|\ufffd]|%[0-9A-Fa-f]{2}|&\w+;|~~~|(?:^|/)\.\.?(?:/|$)|^[:\ufeff]"
)
_MEDIA_FILE = re.compile(r"(?i)\.(jpe?g|png|gif|svg|tiff?|webp|og[gva]|webm|djvu|pdf)$")
_DOTTED_I = ("tr", "az", "kk", "kaa")  # languages in which the capital of i is İ

# The rules that most wikis have. A wiki's own settings replace some of them.
USUAL: dict[str, Any] = {
    "ranked": [MAIN],
    "namespaces": list(prefixes.CANONICAL_NAMESPACES.items()),
    "aliases": {},
    "case_sensitive": [],
    "language": "",
    "own_prefix": None,
    "subpages_in_main": False,
}


def spellings(text: str, settings: dict[str, Any] | None) -> list[str]:
    """The names that a title, as a person typed it, may stand for. The most literal is first."""
    return speller(settings)(text)


def speller(settings: dict[str, Any] | None) -> Callable[[str], list[str]]:
    """`spellings` for many titles of one wiki."""
    rules = USUAL | (settings or {})
    every = [number for number, _ in rules["namespaces"]]
    rules["ranked"] = every
    # Where a wiki's rules are not known, it may be one that leaves first letters alone.
    guesses = [] if settings else [rules | {"case_sensitive": every}]
    wikis = [Titles(each) for each in [*guesses, rules]]

    def spell(text: str) -> list[str]:
        bare = text.strip()
        names = [text, bare, bare.replace(" ", "_")]
        if bare.startswith("[[") and bare.endswith("]]"):
            bare = bare[2:-2].partition("|")[0]
        title = _decode(bare).partition("#")[0]
        for wiki in wikis:  # `page`, for a title that only looks like a link to another wiki
            names += [wiki.link(bare), wiki.page(title, None)[1]]
        found = [name for name in names[1:] if name and not name.startswith(NO_NAME)]
        return list(dict.fromkeys([text, *found]))

    return spell


def names_among(found: list[str], skipped: Counter[str]) -> list[str]:
    """The names among what some links came to. The others are counted, by reason."""
    names = [link for link in found if link[0] != NO_NAME]
    if len(names) < len(found):
        skipped.update(link[1:] for link in found if link[0] == NO_NAME)
    return names


class Titles:
    """The naming rules of one wiki."""

    def __init__(self, settings: dict[str, Any]) -> None:
        settings = USUAL | settings
        self.ranked = frozenset(settings["ranked"])
        self._names = {number: _tidy(name) for number, name in settings["namespaces"]}
        self._case_sensitive = frozenset(settings["case_sensitive"])
        self._dotted_i = settings["language"] in _DOTTED_I
        self._own_prefix = settings["own_prefix"]
        self._subpages_in_main = settings["subpages_in_main"]
        known = [
            *(prefixes.ALIASES | settings["aliases"]).items(),
            *((name, number) for number, name in prefixes.CANONICAL_NAMESPACES.items()),
            *((name, number) for number, name in self._names.items()),
        ]
        self._numbers = {
            _tidy(name).lower(): number for name, number in known if name and number in self._names
        }

    def page(self, title: str, stated: int | None) -> tuple[int, str]:
        """A page's namespace and name. Old exports do not state the namespace."""
        title = _tidy(title.strip()).lstrip(BOM)
        number, rest = self._namespace(title)
        if stated is not None and stated != number:
            number, rest = stated, title
        return number, self._name(number, rest) if rest and number in self._names else ""

    def namespace_of(self, name: str) -> int:
        """The namespace that a name's prefix stands for."""
        return self._namespace(name)[0]

    def link(self, target: str) -> str:
        """The name that a link leads to, or why there is none."""
        if len(target) < 80 and MAIN in self.ranked and _PLAIN.fullmatch(target):
            return self._capitalised(MAIN, target.replace(" ", "_"))  # nine links in ten
        has_caption = target.endswith("|")
        title, _, section = _decode(target.removesuffix("|").partition("{{!}}")[0]).partition("#")
        title = _tidy(title)
        if not title:
            return SAME_PAGE if section else INVALID
        if title.startswith(("/", "../")) and not has_caption:
            return RELATIVE
        return self._absolute(title, has_caption)

    def relative_link(self, target: str, namespace: int, page: str) -> str:
        """Where /child, ../ or ../sibling leads from a page."""
        path = _tidy(_decode(target).partition("#")[0])
        has_subpages = (
            self._subpages_in_main if namespace == MAIN else namespace not in (FILE, CATEGORY)
        )
        if not has_subpages:
            return self._absolute(path)  # Wikipedia has an article /dev/null
        parts = page.split("/")
        while path.startswith("../") and len(parts) > 1:
            path = path.removeprefix("../")
            parts.pop()
        child = path.strip("/_")
        return self._absolute("/".join([*parts, child] if child else parts))

    def _absolute(self, title: str, has_caption: bool = False) -> str:
        number, rest = self._namespace(title.removeprefix(":").lstrip("_"))
        prefix, colon, after = rest.partition(":")
        if number == MAIN and colon:
            if prefix.rstrip("_").lower() == self._own_prefix:  # [[en:X]] on the English wiki
                number, rest = self._namespace(after.lstrip("_"))
            elif _is_interwiki(prefix, after):
                return OTHER_WIKI
            elif _MEDIA_FILE.search(after):  # each language has old words for "File"
                number, rest = FILE, after.lstrip("_")
        number = FILE if number == MEDIA else number
        if number not in self.ranked:
            return OTHER_NAMESPACE
        too_long = len(rest.encode(errors="replace")) > MAX_TITLE_BYTES
        if not rest or too_long or _ILLEGAL.search(rest) or (has_caption and number != FILE):
            return INVALID
        return self._name(number, rest)

    def _namespace(self, title: str) -> tuple[int, str]:
        prefix, colon, rest = title.partition(":")
        number = self._numbers.get(prefix.rstrip("_").lower()) if colon else None
        return (MAIN, title) if number is None else (number, rest.lstrip("_"))

    def _name(self, number: int, rest: str) -> str:
        rest = self._capitalised(number, rest)
        return rest if number == MAIN else f"{self._names[number]}:{rest}"

    def _capitalised(self, number: int, title: str) -> str:
        first = title[0]
        if not first.islower() or number in self._case_sensitive:
            return title
        # Title case leaves Georgian alone. A letter with no single capital, such as ß, stays too.
        capital = "İ" if first == "i" and self._dotted_i else first.title()
        return capital + title[1:] if len(capital) == 1 else title


def _is_interwiki(prefix: str, after: str) -> bool:
    word = prefix.rstrip("_").lower()
    if word in ("http", "https", "ftp", "mailto"):
        return True
    # "It: Chapter Two" is written as a title is, and on most wikis it can be one.
    return word in prefixes.INTERWIKIS and not (prefix[0].isupper() and after.startswith("_"))


def _decode(target: str) -> str:
    if "%" in target:
        target = unquote(target)
    return _ENTITY.sub(_character, target) if "&" in target else target


def _character(entity: re.Match[str]) -> str:
    """Unlike a browser, MediaWiki knows an entity only by its whole name: "&copyleft;" is none."""
    if entity[1].startswith("#"):
        return html.unescape(entity[0]) or "\ufffd"
    return html5.get(entity[1] + ";", entity[0])


def _tidy(title: str) -> str:
    if not title.isascii():
        title = unicodedata.normalize("NFC", _DIRECTION_MARKS.sub("", title))
    elif "  " not in title and "_" not in title:
        return title.strip(" ").replace(" ", "_")
    return _SPACES.sub("_", title).strip("_")
