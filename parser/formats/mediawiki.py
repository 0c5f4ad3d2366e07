"""A MediaWiki XML export, such as Wikipedia's pages-articles dump.

A task may start anywhere in the file, so each <page> is parsed as a document of its own.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lxml import etree

from wikirank.parser.model import BadRecord, Batch, ParseError, Source, Tally
from wikirank.parser.pages import Memo, Pages
from wikirank.parser.wiki import siteinfo, titles, wikitext

TERMINATOR = b"</page>"
RED_LINKS = "drop"

_BETWEEN_PAGES = re.compile(
    rb"\s+|\xef\xbb\xbf|<\?.*?\?>|<!--.*?-->|<siteinfo[\s>].*?</siteinfo>"
    rb"|(?P<opened><mediawiki\b[^<>]*>)|(?P<closed></mediawiki\s*>)",
    re.DOTALL,
)
_WIKITEXT_MODELS = ("wikitext", "proofread-page", "proofread-index")


def read(blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Batch]:
    """One batch of pages and redirects for each block."""
    reader = _PageReader(source, tally)
    for block in blocks:
        pages = Pages()
        *records, rest = block.split(TERMINATOR)
        for record in records:
            page = _pass_over_frame(record, tally)
            try:
                if page:
                    reader.read(page + TERMINATOR, pages)
            except BadRecord as cause:
                tally.reject(tally.lines + 1, str(cause), page)
                tally.opened += page.count(b"<mediawiki")  # a cut file with another joined on
            tally.lines += page.count(b"\n")
        if unfinished := _pass_over_frame(rest, tally):
            raise ParseError(
                f"{source.name}: the XML is truncated or damaged at its end, which is "
                f"{unfinished[:80].decode(errors='replace')!r}; fetch it again"
            )
        yield pages.batch()


def _pass_over_frame(record: bytes, tally: Tally) -> bytes:
    """What is left of a record after the document's head or end, and blank space."""
    at = 0
    while found := _BETWEEN_PAGES.match(record, at):
        at = found.end()
        tally.opened += found.lastgroup == "opened"
        tally.closed += found.lastgroup == "closed" or (
            found.lastgroup == "opened" and found[0].endswith(b"/>")
        )
    tally.lines += record.count(b"\n", 0, at)
    return record[at:]


class _PageReader:
    def __init__(self, source: Source, tally: Tally) -> None:
        self._tally = tally
        self._parser = siteinfo.xml_parser()
        self._titles = titles.Titles(source.settings["titles"])
        self._link = Memo(self._titles.link)
        self._marks_redirects = source.settings["marks_redirects"]

    def read(self, xml: bytes, pages: Pages) -> None:
        """Add one <page> to `pages`, unless it is in a namespace that is not ranked."""
        page = self._parse(xml)
        fields = _children(page)
        namespace, name = self._identify(fields)
        if namespace not in self._titles.ranked:
            self._tally.skipped["pages_in_other_namespaces"] += 1
            return
        self._tally.records += 1
        text = self._wikitext(page)
        target = self._redirect_target(fields.get("redirect"), text)
        if target is None:
            pages.add(name, self._links(text, namespace, name))
        else:
            (target,) = self._resolve([target], namespace, name)
            pages.add_redirect(name, "" if target.startswith(titles.NO_NAME) else target)

    def _parse(self, xml: bytes) -> etree._Element:
        # This check also keeps out a DOCTYPE, and with it any entity.
        if not xml.startswith(b"<page"):
            raise BadRecord("text outside a <page>; the file is damaged")
        try:
            return etree.fromstring(xml, self._parser)
        except etree.XMLSyntaxError as error:
            cure = "see --encoding" if "encoding" in error.msg else "the file is damaged"
            raise BadRecord(f"ill-formed XML ({error.msg} of the page); {cure}") from None

    def _identify(self, fields: dict[str, etree._Element]) -> tuple[int, str]:
        stated = _text(fields, "ns").strip()
        if stated and not re.fullmatch("-?[0-9]{1,9}", stated):
            raise BadRecord("a page whose <ns> is not a number")
        title = _text(fields, "title")
        namespace, name = self._titles.page(title, int(stated) if stated else None)
        if namespace in self._titles.ranked and (not name or re.search("[\t\n\r#]", name)):
            raise BadRecord("a page with no <title>, or with a tab, a line end or # in it")
        return namespace, name

    def _wikitext(self, page: etree._Element) -> str:
        """The text of the newest revision."""
        revisions = [_children(revision) for revision in page.iterchildren("revision")]
        newest = (
            revisions[0] if len(revisions) == 1 else max(revisions[::-1], key=_recency, default={})
        )
        if (_text(newest, "model").strip() or "wikitext") not in _WIKITEXT_MODELS:
            self._tally.skipped["pages_not_in_wikitext"] += 1
            return ""
        if "text" in newest and len(newest["text"]):
            raise BadRecord("tags inside <text>, where < must be written &lt;")
        if not (text := _text(newest, "text")):
            self._tally.skipped["pages_without_text"] += 1
        return text

    def _redirect_target(self, mark: etree._Element | None, text: str) -> str | None:
        """Where a redirect leads as written, "" if it does not say, or None for an article."""
        if mark is not None and mark.get("title"):
            return str(mark.get("title"))
        word, target = wikitext.redirect(text) or ("", "")
        # Each language has its own word, in capitals if it has any. Only old exports need a guess.
        guessed = not self._marks_redirects and word.isalpha() and word == word.upper()
        return target if mark is not None or word.lower() == "redirect" or guessed else None

    def _links(self, text: str, namespace: int, name: str) -> list[str]:
        found = self._resolve(wikitext.link_targets(text), namespace, name)
        return titles.names_among(found, self._tally.skipped)

    def _resolve(self, targets: list[str], namespace: int, name: str) -> list[str]:
        found = list(map(self._link.__getitem__, targets))
        if titles.RELATIVE not in found:
            return found
        return [
            self._titles.relative_link(target, namespace, name) if link == titles.RELATIVE else link
            for target, link in zip(targets, found, strict=True)
        ]


def _children(element: etree._Element) -> dict[str, etree._Element]:
    return {child.tag: child for child in element}


def _text(fields: dict[str, etree._Element], tag: str) -> str:
    return (fields[tag].text or "") if tag in fields else ""


def _recency(revision: dict[str, etree._Element]) -> tuple[str, str]:
    """Greater for a newer revision. Timestamps are all in UTC, so they sort as text."""
    return _text(revision, "timestamp").strip(), _text(revision, "id").strip().zfill(20)
