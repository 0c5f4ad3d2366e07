"""One line of an Enterprise dump: an article, as JSON."""

from __future__ import annotations

import json
from typing import Any

from wikirank.parser.model import BadRecord, Tally
from wikirank.parser.pages import Pages
from wikirank.parser.wiki import titles
from wikirank.parser.wiki.parsoid import Parsoid


def read_article(line: bytes, wiki: Parsoid, pages: Pages, tally: Tally) -> None:
    """Add an article and its redirects to `pages`, unless its namespace is not ranked."""
    article = _parse(line)
    name = wiki.page(_field(article, "name", ""))
    if _field(article, "namespace.identifier", titles.MAIN) not in wiki.ranked:
        tally.skipped["pages_in_other_namespaces"] += 1
        return
    version = _field(article, "version.identifier", 0)
    if not 0 <= version < 1 << 64:
        raise BadRecord("an article whose version.identifier is out of range")
    aliases = [wiki.page(_field(each, "name", "")) for each in _field(article, "redirects", [])]
    markup = _field(article, "article_body.html", "")
    found, redirect = wiki.links(markup)

    tally.records += 1
    if not markup:
        tally.skipped["pages_without_text"] += 1
    if redirect is None:
        pages.add(name, titles.names_among(found, tally.skipped), version)
    else:
        pages.add_redirect(name, "" if redirect[0] == titles.NO_NAME else redirect, version)
    for alias in aliases:
        if wiki.is_ranked(alias):
            pages.add_redirect(alias, name)  # with no version, so any page of that name wins
        else:
            tally.skipped["pages_in_other_namespaces"] += 1


def _parse(line: bytes) -> Any:
    try:
        return json.loads(line.decode())
    except UnicodeDecodeError:
        raise BadRecord("not UTF-8; see --encoding") from None
    except (ValueError, RecursionError) as error:
        cause = str(error).partition(": line")[0].removesuffix(" starting at")
        raise BadRecord(f"not an article's JSON on one line ({cause}); cut or damaged") from None


def _field(record: Any, path: str, default: Any) -> Any:
    """The value at `a.b`, of the default's type. The dump leaves out what is empty or 0."""
    for key in path.split("."):
        if not isinstance(record, dict):
            raise BadRecord(f"not an article's JSON: {path} is not within an object")
        if (record := record.get(key)) is None:
            return default
    if type(record) is not type(default):
        raise BadRecord(f"not an article's JSON: {path} is of the wrong type")
    return record
