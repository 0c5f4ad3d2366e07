"""Wikimedia Enterprise's HTML dump: an article a line, as JSON that holds Parsoid's HTML."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from wikirank.parser.model import BadRecord, Batch, Description, Source, Tally
from wikirank.parser.wiki import prefixes, words

if TYPE_CHECKING:
    from wikirank.parser.options import ReadOptions

TERMINATOR = b"\n"
RED_LINKS = "drop"

# A head may end within its first line, so it is searched and not parsed. Within a string of
# JSON a quote has a backslash, so no article's text can match.
_BODY = re.compile(r'"article_body"\s*:\s*\{')
_WIKI = re.compile(r'"is_part_of"\s*:\s*\{[^{}]*?"identifier"\s*:\s*"([\w-]+)"')
_LANGUAGE = re.compile(r'"in_language"\s*:\s*\{[^{}]*?"identifier"\s*:\s*"([\w-]+)"')
_BASE = re.compile(r'<base href=\\"(?:https?:)?//([\w.-]+)/wiki/')
_URL = re.compile(r'"url"\s*:\s*"https?://((?!www\.wikidata)[\w.-]+)/wiki/')


def recognises(head: str) -> bool:
    """Whether a file that begins so is of this format."""
    return head.lstrip().startswith("{") and bool(_BODY.search(head))


def describe(name: str, head: str, options: ReadOptions) -> Description:
    """How to read the file that begins with `head`."""
    wikis = list(dict.fromkeys(_WIKI.findall(head)))
    languages, sites = _LANGUAGE.findall(head), _sites(head)
    ranked = sorted(options.namespaces)
    settings: dict[str, Any] = {
        "wiki": wikis[0] if wikis else None,
        "titles": {"ranked": ranked, **_rules(languages, sites)},
    }
    if len(sites) == 1:
        settings["article_url"] = sites[0]
    warnings = []
    if len(wikis) > 1:
        warnings.append(
            f"it holds articles of several wikis ({', '.join(wikis)}), and those of one title "
            "are taken for versions of one page; give each wiki a run of its own"
        )
    of_wiki = f" of {', '.join(wikis)}" if wikis else ""
    summary = f"Enterprise HTML{of_wiki}, namespaces {','.join(map(str, ranked))}"
    return Description("enterprise", summary, settings, warnings)


def _sites(head: str) -> list[str]:
    """What comes before the names in the articles' addresses."""
    hosts = dict.fromkeys(_BASE.findall(head) or _URL.findall(head)[:1])
    return [f"https://{host}/wiki/" for host in hosts]


def _rules(languages: list[str], sites: list[str]) -> dict[str, Any]:
    """The rules of a wiki's titles, which the dump does not give."""
    aliases: dict[str, int] = {}
    for site in sites or [""]:
        edition, _ = words.site_of(site)
        language = languages[0] if languages and len(sites) < 2 else edition
        aliases |= words.words_of(language or edition or "", site).namespaces
    local = {number: name for name, number in reversed(aliases.items())}
    names = prefixes.CANONICAL_NAMESPACES | local
    is_dictionary = any(words.site_of(site)[1] == "wiktionary" for site in sites)
    return {
        "namespaces": sorted(names.items()),
        "aliases": aliases,
        "case_sensitive": list(names) if is_dictionary else [],
        "language": languages[0] if languages else "",
    }


def read(blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Batch]:
    """One batch of pages and redirects for each block."""
    # Every input is shown to `recognises`, which needs neither Arrow nor lxml.
    from wikirank.parser.pages import Pages
    from wikirank.parser.wiki.articles import read_article
    from wikirank.parser.wiki.parsoid import Parsoid

    wiki = Parsoid(source.settings["titles"])
    for block in blocks:
        pages = Pages(versioned=True)
        lines = block.removesuffix(b"\n").split(b"\n")
        for number, line in enumerate(lines, tally.lines + 1):
            try:
                if text := line.removeprefix(codecs.BOM_UTF8).strip():
                    read_article(text, wiki, pages, tally)
                else:
                    tally.skipped["blank_lines"] += 1
            except BadRecord as cause:
                tally.reject(number, str(cause), line)
        tally.lines += len(lines) - (not block.endswith(b"\n"))
        yield pages.batch()
