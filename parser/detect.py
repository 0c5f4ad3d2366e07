"""Tell from the head of a file how to read it. Where the head leaves a doubt, ask the user."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from typing import IO

from wikirank.parser import archive, foreign, text
from wikirank.parser.chunks import take
from wikirank.parser.formats import enterprise
from wikirank.parser.linkfile import describe as linkfile
from wikirank.parser.linkfile import siblings
from wikirank.parser.model import MAX_RECORD_BYTES, Ambiguous, Description, ParseError, Source
from wikirank.parser.options import ReadOptions

HEAD_BYTES = 1 << 19
THREADS = 8
LINK_FILES = ("edges", "adjacency")

_HTML = re.compile(r"^[^:\t\n#]+: *<(!doctype html|html|head|body|div|\?xml)\b", re.I | re.M)
_MEDIAWIKI = re.compile(r"(?>\s+|<\?.*?\?>|<!--.*?-->)*+<(!DOCTYPE )?mediawiki[\s>]", re.S)


def detect(name: str, stream: IO[bytes], options: ReadOptions) -> Source | None:
    """How to read the file that `stream` begins, or None if it holds no records."""
    with closing(archive.members(name, stream, Counter())) as members:
        if not (first := next(members, None)):
            return None
        source, whole = _from_member(name, first, options)
        # What lies behind a large member of a tar is left to the task that gets there.
        near = whole or (first.packing or "").endswith("zip")
        if near and not (source and source.format == "enterprise"):
            archive.refuse_another(name, first, next(members, None))
        return source


def _from_member(
    name: str, member: archive.Member, options: ReadOptions
) -> tuple[Source | None, bool]:
    """Also tells whether the member was read to its end."""
    called = f"{name} ({member.name})" if member.name else name
    head = b""
    while len(head) < MAX_RECORD_BYTES:  # more than one round only after a very long comment
        more, whole = take(member.chunks, max(HEAD_BYTES, len(head)))
        head += more
        if source := _from_head(called, head, whole, member.packing, options):
            within = f" ({member.name})" if member.name and source.format != "enterprise" else ""
            return replace(source, name=name, summary=source.summary + within), whole
        if whole:
            return None, True
    raise ParseError(f"{called}: no record in the first {MAX_RECORD_BYTES >> 20} MiB")


def detect_all(
    names: Sequence[str],
    open_: Callable[[str], AbstractContextManager[IO[bytes]]],
    options: ReadOptions,
) -> list[Source | None]:
    """How to read each of a run's files, letting the clear ones settle the doubtful ones."""

    def attempt(name: str, options: ReadOptions) -> Source | Ambiguous | None:
        with open_(name) as stream:
            try:
                return detect(name, stream, options)
            except Ambiguous as doubt:
                return doubt

    def settle(name: str, first: Source | Ambiguous | None) -> Source | None:
        hint = siblings.hint(first, adjacency, options) if first and adjacency else None
        final = attempt(name, hint) if hint else first
        if isinstance(final, Ambiguous):
            raise final
        return siblings.held_to(final, adjacency) if final and hint and adjacency else final

    with ThreadPoolExecutor(THREADS) as pool:
        firsts = list(pool.map(attempt, names, itertools.repeat(options)))
        adjacency = siblings.clearest_adjacency_list([s for s in firsts if isinstance(s, Source)])
        sources = list(pool.map(settle, names, firsts))
    _refuse_mixture([source for source in sources if source])
    return sources


def _refuse_mixture(sources: list[Source]) -> None:
    for one, other in itertools.pairwise(sources):
        if _kind(one) != _kind(other):
            raise ParseError(
                f"{one.name} ({one.summary}) and {other.name} ({other.summary}) are different "
                "kinds of input; give files of one kind, or settle it with --format or --delimiter"
            )


def _kind(source: Source) -> tuple[str, str | None]:
    """What must be the same in all files of a run."""
    # A line of an adjacency list can be one name, so its delimiter is easily mistaken.
    detail = "delimiter" if source.format == "adjacency" else "wiki"
    return source.format, source.settings.get(detail)


def _from_head(
    name: str, raw: bytes, whole: bool, compression: str | None, options: ReadOptions
) -> Source | None:
    foreign.refuse_container(name, raw)
    encoding = text.stated_encoding(name, raw, options.encoding)
    head = _decode(raw, encoding or "utf-8")
    format_ = _format_of_pages(name, head, options)
    if not format_:
        foreign.refuse_text(name, head)
        encoding = encoding or text.guess_encoding(name, raw)
        head = _decode(raw, encoding)
    encoding = encoding or "utf-8"
    if cr_line_ends := _has_cr_line_ends(head, format_):
        head = head.replace("\r", "\n")
    found = _describe(name, head, whole, replace(options, format=format_ or options.format))
    if not found:
        return None
    notes = [found.summary, encoding, "CR line ends" if cr_line_ends else None, compression]
    return Source(
        name=name,
        format=found.format,
        compression=compression,
        encoding=encoding,
        recode=encoding != "utf-8" or cr_line_ends,
        summary=", ".join(filter(None, notes)),
        settings={**found.settings, "cr_line_ends": cr_line_ends},
        warnings=found.warnings,
        sample=found.sample,
        options=found.options,
    )


def _decode(raw: bytes, encoding: str) -> str:
    return raw.decode(encoding, "replace").lstrip(text.BOM)


def _format_of_pages(name: str, head: str, options: ReadOptions) -> str | None:
    """The format if it is one of whole pages, and None for a link file or a blank one."""
    found = None
    if _MEDIAWIKI.match(head):
        found = "mediawiki"
    elif enterprise.recognises(head):
        found = "enterprise"
    elif _HTML.search(head[:4096].replace("\r", "\n")):
        found = "html"
    elif options.format == "html" and head.strip():
        foreign.refuse_text(name, head)
        found = "html"
    elif options.format == "mediawiki" and head.strip():
        raise ParseError(f"{name}: --format mediawiki, but the file does not begin with <mediawiki")
    elif options.format and options.format not in LINK_FILES and head.strip():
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
    if not head.strip():
        return None
    if options.weighted and options.format not in (None, "edges"):
        raise ParseError(f"{name}: --weighted needs an edge list, and this is {options.format}")
    if options.format == "mediawiki":
        from wikirank.parser.wiki import siteinfo  # brings in lxml

        return siteinfo.describe(name, head, options)
    if options.format == "enterprise":
        return enterprise.describe(name, head, options)
    if list(options.namespaces) != [0]:
        raise ParseError(f"{name}: --namespaces needs a MediaWiki export, and this is none")
    if options.format == "html":
        return Description("html", "HTML pages, one a line", {})
    return linkfile.describe(name, head, whole, options)
