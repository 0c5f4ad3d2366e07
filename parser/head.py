"""From the first bytes of a file's content to its encoding, its format and how to read that."""

from __future__ import annotations

import re
from dataclasses import replace

from wikirank.parser import foreign, text
from wikirank.parser.formats import WIKI_DUMPS, enterprise
from wikirank.parser.linkfile import describe as linkfile
from wikirank.parser.linkfile.vertices import describe_vertices
from wikirank.parser.model import Description, ParseError, Source
from wikirank.parser.options import ReadOptions
from wikirank.parser.sql import head as sql

OF_PAGES = (*WIKI_DUMPS, "html")

_HTML = re.compile(r"^[^:\t\n#]+: *<(!doctype html|html|head|body|div|\?xml)\b", re.I | re.M)
_MEDIAWIKI = re.compile(r"(?>\s+|<\?.*?\?>|<!--.*?-->)*+<(!DOCTYPE )?mediawiki[\s>]", re.S)


def from_head(
    name: str, raw: bytes, whole: bool, options: ReadOptions, vertices: bool
) -> Source | None:
    """How to read a file of links or of `vertices`, or None if `raw` shows no record."""
    foreign.refuse_container(name, raw)
    encoding = text.stated_encoding(name, raw, options.encoding)
    head = _decode(raw, encoding or "utf-8")
    if not head.strip():
        return None
    format_ = None if vertices else _format_of_pages(name, head, options)
    if format_ == "sql" and not text.stated_encoding(name, raw, None):
        encoding = None  # whatever --encoding says: its columns hold raw bytes
    if not format_:
        foreign.refuse_text(name, head)
        encoding = encoding or text.guess_encoding(name, raw)
        head = _decode(raw, encoding)
    encoding = encoding or "utf-8"
    if cr_line_ends := _has_cr_line_ends(head, format_):
        head = head.replace("\r", "\n")
    options = replace(options, format=format_ or options.format)
    describe = describe_vertices if vertices else _describe
    if not (found := describe(name, head, whole, options)):
        return None
    recoded = encoding != "utf-8"
    return Source(
        name=name,
        format=found.format,
        compression=None,
        encoding=encoding,
        recode=recoded or cr_line_ends,
        summary=", ".join([found.summary, encoding] + ["CR line ends"] * cr_line_ends),
        settings={**found.settings, "cr_line_ends": cr_line_ends},
        warnings=found.warnings,
        sample=found.sample,
        options=[*found.options, *["--encoding", encoding] * recoded],
    )


def refuse_idle_options(name: str, format_: str | None, options: ReadOptions) -> None:
    """An option that a format has no use for would be ignored in silence."""
    what = format_ or "a link file"
    if options.names != "title" and format_ != "sql":
        raise ParseError(f"{name}: --names {options.names} needs SQL dumps, and this is {what}")
    if list(options.namespaces) != [0] and format_ not in WIKI_DUMPS:
        raise ParseError(
            f"{name}: --namespaces needs a MediaWiki export or another dump of a wiki, "
            f"and this is {what}"
        )
    if format_ in OF_PAGES:
        for option in ("source", "target", "weight", "where", "undirected", "vertices"):
            if getattr(options, option):
                raise ParseError(f"{name}: --{option} needs a link file, and this is {what}")
    if options.weighted and format_ not in (None, "edges", "parquet"):
        raise ParseError(f"{name}: --weighted needs an edge list, and this is {what}")


def _decode(raw: bytes, encoding: str) -> str:
    return raw.decode(encoding, "replace").lstrip(text.BOM)


def _format_of_pages(name: str, head: str, options: ReadOptions) -> str | None:
    """The format if it is one of whole pages, and None for a link file."""
    found, beginning = None, head.lstrip()
    if _MEDIAWIKI.match(beginning):
        found = "mediawiki"
    elif sql.recognises(beginning):
        found = "sql"
    elif enterprise.recognises(beginning):
        found = "enterprise"
    elif _HTML.search(head[:4096].replace("\r", "\n")):
        found = "html"
    elif options.format == "mediawiki":
        raise ParseError(f"{name}: --format mediawiki, but the file does not begin with <mediawiki")
    elif options.format == "html":
        foreign.refuse_text(name, head)
        found = "html"
    elif options.format in OF_PAGES:
        raise ParseError(f"{name}: --format {options.format}, but the file does not begin as one")
    if found and options.format not in (None, found):
        raise ParseError(f"{name}: this is {found}, not {options.format}; leave out --format")
    return found


def _has_cr_line_ends(head: str, format_: str | None) -> bool:
    if "\r" not in head or "\n" in head.rstrip():
        return False
    # A page may hold a carriage return of its own: one ends a line only if a page follows it.
    rest = head.strip().partition("\r")[2]
    if format_ == "html":
        return any(_HTML.match(line) for line in rest.split("\r"))
    return bool(rest) or "\n" not in head


def _describe(name: str, head: str, whole: bool, options: ReadOptions) -> Description | None:
    refuse_idle_options(name, options.format, options)
    match options.format:
        case "mediawiki":
            from wikirank.parser.wiki import siteinfo  # brings in lxml

            return siteinfo.describe(name, head, options)
        case "sql":
            return sql.describe(name, head, options)
        case "enterprise":
            return enterprise.describe(name, head, options)
        case "html":
            return Description("html", "HTML pages, one a line", {})
    return linkfile.describe(name, head, whole, options)
