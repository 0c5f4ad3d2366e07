"""Turn a page's title, or a link's target as an editor typed it, into the page's one name."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from wikirank.parser.text import BOM
from wikirank.parser.wiki import prefixes
from wikirank.parser.wiki.characters import (
    MAX_TITLE_BYTES,
    decode,
    is_legal,
    is_url,
    tidy,
    written_legally,
)
from wikirank.parser.wiki.markup import without_switches

MEDIA, MAIN, FILE, CATEGORY = -2, 0, 6, 14

# What a target comes to when it is no page's name. Each begins with a sign that no name holds.
NO_NAME = "#"
OTHER_NAMESPACE = NO_NAME + "links_to_other_namespaces"
OTHER_WIKI = NO_NAME + "links_to_other_wikis"
INVALID = NO_NAME + "links_with_invalid_titles"
SAME_PAGE = NO_NAME + "links_to_own_sections"
RELATIVE = NO_NAME + "relative"  # it depends on the page: ask `relative_link`

# Latin, Greek and Cyrillic letters, which NFC leaves alone, and harmless signs.
_HARMLESS = "A-Za-z0-9\xc0-\u024f\u0388-\u03ce\u0400-\u0481().,'!?&–-"
_PLAIN = re.compile(rf"(?![. ])[ {_HARMLESS}]{{1,{MAX_TITLE_BYTES // 3}}}+(?<! )")
_MAX_OWN_PREFIXES = 9
_REMEMBERED = 1 << 16
_DOTTED_I = ("tr", "az", "kaa", "gag", "kiu", "lzz", "lez")  # where the capital of i is İ

# The rules that most wikis have. A wiki's own settings replace some of them.
USUAL: dict[str, Any] = {
    "ranked": [MAIN],
    "namespaces": list(prefixes.CANONICAL_NAMESPACES.items()),
    "aliases": {},
    "case_sensitive": [],
    "language": "",
    "own_prefixes": [],
    "main_page": "",
    "on_wikimedia": False,
    "subpages_in_main": False,
}


def speller(settings: dict[str, Any] | None) -> Callable[[str], list[str]]:
    """From a title, as a person typed it, to the names it may mean. The most literal is first."""
    rules = USUAL | (settings or {})
    every = [number for number, _ in rules["namespaces"]]
    rules["ranked"] = every
    # Where a wiki's rules are not known, it may be one that leaves first letters alone.
    guesses = [] if settings else [rules | {"case_sensitive": every}]
    in_english = rules | {"namespaces": USUAL["namespaces"]}
    wikis = [Titles(each) for each in [*guesses, rules, in_english]]

    def spell(text: str) -> list[str]:
        bare = text.strip()
        names = [text, bare, bare.replace(" ", "_")]
        if bare.startswith("[[") and bare.endswith("]]"):
            bare = bare[2:-2].partition("|")[0]
        title = decode(bare).partition("#")[0]
        for wiki in wikis:  # `page`, for a title that only looks like a link to another wiki
            names += [wiki.title(bare), wiki.page(title, None)[1]]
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
        self._names = {number: tidy(name) for number, name in settings["namespaces"]}
        self._case_sensitive = frozenset(settings["case_sensitive"])
        self._dotted_i = settings["language"] in _DOTTED_I
        self._own_prefixes = settings["own_prefixes"]
        self._main_page = tidy(settings["main_page"])
        self._on_wikimedia = settings["on_wikimedia"]
        self._subpages_in_main = settings["subpages_in_main"]
        self._capital = functools.cache(functools.partial(self._capitalised, MAIN))
        self._link = functools.lru_cache(_REMEMBERED)(self.link)
        known = [
            *(prefixes.ALIASES | settings["aliases"]).items(),
            *((name, number) for number, name in prefixes.CANONICAL_NAMESPACES.items()),
            *((name, number) for number, name in self._names.items()),
        ]
        self._numbers = {
            tidy(name).lower(): number for name, number in known if name and number in self._names
        }
        self._unranked = {
            name for name, _ in known if self.title(f"{name}:X") == OTHER_NAMESPACE and name
        }

    def page(self, title: str, stated: int | None) -> tuple[int, str]:
        """A page's namespace and name. Old exports do not state the namespace."""
        title = tidy(title.strip()).lstrip(BOM)
        number, rest = self._namespace(title)
        if stated is not None and stated != number:
            number, rest = stated, title
        return number, self._name(number, rest) if rest and number in self._names else ""

    def is_file(self, target: str) -> bool:
        """Whether a link shows a file. With a colon before it, it only leads to the file's page."""
        return self._namespace(tidy(decode(target)))[0] == FILE and written_legally(target)

    def links(self, targets: list[str]) -> list[str]:
        """As `link` for each. Nine in ten need only a capital and underscores."""
        link, capital, is_plain = self._link, self._capital, _PLAIN.fullmatch
        if MAIN not in self.ranked:
            return list(map(self.link, targets))
        return [
            capital(each[0]) + each[1:].replace(" ", "_")
            if is_plain(each) and "  " not in each
            else (link if len(each) < 2 * MAX_TITLE_BYTES else self.link)(each)
            for each in targets
        ]

    def link(self, target: str) -> str:
        """The name that a link leads to, or why there is none."""
        prefix, colon, _ = target.partition(":")
        if colon and prefix in self._unranked:  # most of the rest: files and categories
            return OTHER_NAMESPACE
        if is_url(target):
            return OTHER_WIKI
        written = without_switches(target.removesuffix("|"))
        name = self.title(written) if "#" not in written or written_legally(written) else INVALID
        if target.endswith("|") and name not in (OTHER_NAMESPACE, OTHER_WIKI):
            return name if self.is_file(written) else INVALID  # only a caption may hold links
        return name

    def title(self, text: str) -> str:
        """As `link`, for a title that stands elsewhere, such as a redirect's target."""
        text = decode(text)
        title, _, section = text.partition("#")
        title = tidy(title)
        if "\ufffd" in section or not (title or section):
            return INVALID
        if title.startswith(("/", "../")):
            return RELATIVE
        return self._absolute(title, "#" in text) if title else SAME_PAGE

    def relative_link(self, target: str, namespace: int, page: str) -> str:
        """Where /child, ../ or ../sibling leads from a page."""
        path = tidy(decode(target).partition("#")[0])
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

    def _absolute(self, title: str, has_section: bool = False) -> str:
        title = title.removeprefix(":").lstrip("_")
        for _ in range(_MAX_OWN_PREFIXES):
            number, rest = self._namespace(title)
            prefix, colon, after = rest.partition(":")
            if number != MAIN or not colon:
                break
            if prefix.rstrip("_").lower() not in self._own_prefixes:
                if self._is_interwiki(prefix, after):
                    return OTHER_WIKI
                break
            if not after and has_section:
                return SAME_PAGE
            title = after.lstrip("_") or self._main_page  # [[en:X]] on the English wiki is X
        number = FILE if number == MEDIA else number
        if number not in self.ranked:
            return OTHER_NAMESPACE
        return self._name(number, rest) if is_legal(rest) else INVALID

    def _is_interwiki(self, prefix: str, after: str) -> bool:
        word = prefix.rstrip("_").lower()
        if self._on_wikimedia:
            return word in prefixes.WIKIMEDIA_INTERWIKIS
        # "It: Chapter Two" is written as a title is, and on most other wikis it can be one.
        return word in prefixes.INTERWIKIS and not (prefix[0].isupper() and after.startswith("_"))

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
