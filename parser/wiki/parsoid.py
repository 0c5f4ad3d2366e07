"""The links in HTML from Parsoid, MediaWiki's renderer, which has resolved their titles."""

from __future__ import annotations

import re
from typing import Any
from urllib.parse import unquote

from lxml import etree

from wikirank.parser.model import BadRecord
from wikirank.parser.pages import Memo
from wikirank.parser.wiki import prefixes, titles

# An image's link and an image map's have no `rel`. Nor have those to footnotes, which are none.
_HREFS = etree.XPath(
    "//a[contains(@rel, 'mw:WikiLink') or (img and starts-with(@href, './'))]/@href"
    " | //area[starts-with(@href, './')]/@href",
    smart_strings=False,
)
_CATEGORIES = etree.XPath(
    "//link[contains(@rel, 'mw:PageProp/Category')]/@href", smart_strings=False
)
_REDIRECT = etree.XPath("//link[contains(@rel, 'mw:PageProp/redirect')]/@href", smart_strings=False)
_NOT_A_NAME = re.compile("^$|^\ufeff|[\0-\x1f#\ud800-\udfff\ufffd]")
_OFTEN_RENAMED = {4, 5}  # the project's own


class Parsoid:
    """Reads the pages of one wiki."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self.ranked = frozenset(settings["ranked"])
        known = {name: number for number, name in prefixes.CANONICAL_NAMESPACES.items()}
        known |= prefixes.ALIASES | settings["aliases"]
        self._numbers = {name.replace(" ", "_"): number for name, number in known.items()}
        self._unnamed = self.ranked - set(known.values())
        self._link = Memo(self._resolve)
        # Without huge_tree, libxml2 drops all that follows 256 nested tags or 10 MB of text.
        self._parser = etree.HTMLParser(
            encoding="utf-8", huge_tree=True, no_network=True, collect_ids=False
        )

    def page(self, title: str) -> str:
        """The name of the page with a title."""
        if _NOT_A_NAME.search(name := title.strip(" ").replace(" ", "_")):
            raise BadRecord("an article or redirect with no name, or a tab, a line end or # in it")
        return name

    def is_ranked(self, name: str) -> bool:
        """Whether a name can be in a ranked namespace. We may not know all of their names."""
        prefix, colon, rest = name.partition(":")
        if not colon or rest.startswith("_"):  # no space follows a namespace, as in "Event: X"
            return titles.MAIN in self.ranked
        if prefix in self._numbers:
            return self._numbers[prefix] in self.ranked
        return titles.MAIN in self.ranked or bool(self._unnamed or self.ranked & _OFTEN_RENAMED)

    def links(self, markup: str) -> tuple[list[str], str | None]:
        """What each link comes to, and what the page's target does if it is a redirect."""
        if not markup.strip():
            return [], None
        root = etree.fromstring(markup.replace("\0", " ").encode(errors="replace"), self._parser)
        if root is None:
            return [], None
        # The parser recovers from any markup, but at its limits it drops the rest without raising.
        if self._parser.error_log.filter_from_fatals():
            raise BadRecord("its tags are nested too deep to be read")
        if "mw:PageProp/redirect" in markup and (targets := _REDIRECT(root)):
            return [], self._link[targets[0]]
        found = list(map(self._link.__getitem__, _HREFS(root)))
        categories = _CATEGORIES(root)
        if titles.CATEGORY in self.ranked:
            return found + list(map(self._link.__getitem__, categories)), None
        return found + [titles.OTHER_NAMESPACE] * len(categories), None

    def _resolve(self, href: str) -> str:
        if not href.startswith("./"):
            return titles.SAME_PAGE if href.startswith("#") else titles.OTHER_WIKI
        # A red link ends in ?action=edit. The ? of a title is written %3F.
        name = unquote(href[2:].partition("#")[0].partition("?")[0]).replace(" ", "_")
        if _NOT_A_NAME.search(name):
            return titles.INVALID
        return name if self.is_ranked(name) else titles.OTHER_NAMESPACE
