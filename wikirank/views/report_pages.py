"""What the report says of the ranks: the top pages, and the distribution."""

import re
from urllib.parse import quote

from lxml.html import HtmlElement
from lxml.html.builder import CLASS, E

from wikirank.runs.explanation import Explanation, explain_top, missing
from wikirank.runs.folder import RANKS
from wikirank.runs.spread import spread
from wikirank.runs.stored import StoredRun
from wikirank.views.charts import spread_chart
from wikirank.views.markup import note, section, text
from wikirank.views.table import counted, number

MAX_PAGES = 1000
CHIEF_SOURCES = 3


def top_pages(run: StoredRun) -> HtmlElement:
    record = run.record
    if not record.finished:
        return section("Top pages", E.p("The run has not finished, so there are no ranks yet."))
    pages = explain_top(run, MAX_PAGES, CHIEF_SOURCES)
    heads = ["rank"] + ["in", "out"] * (pages[0]["in_links"] is not None)
    head = E.tr(E.th("#"), E.th("page", CLASS("text")), *map(E.th, heads))
    rows = [_row(page, pages[0]["rank"], record.article_url) for page in pages]

    notes = []
    if pages[0]["sources"] is not None:
        way = "it links to" if record.options.reverse else "link to it"
        notes.append(
            "In and out count links. Under a page are its chief sources, "
            f"among the pages that {way}, with their shares of its rank."
        )
    if why := missing(run):
        notes.append(f"Missing: {why}.")
    more = f" of the {record.top_count:,} in top.tsv" if record.top_count > MAX_PAGES else ""
    listed = E.table(E.thead(head), E.tbody(*rows), id="top")
    return section(f"Top {len(pages):,}{more}", *map(note, notes), listed)


def _row(page: Explanation, best: float, article_url: str | None) -> HtmlElement:
    cell = E.td(CLASS("text page"), _name(page["name"], article_url, "name"))
    sources = [
        E.li(_name(source["name"], article_url, "source"), f"\u00a0{_percent(source['share'])}")
        for source in page["sources"] or ()
        if source["amount"]
    ]
    if sources:
        cell.append(E.ul(*sources))
    bar = E.td(CLASS("bar"), f"{page['rank']:.4e}", style=f"--share:{page['rank'] / best:.1%}")
    links = [number(n) for n in (page["in_links"], page["out_links"]) if n is not None]
    return E.tr(E.td(str(page["position"])), cell, bar, *map(E.td, links))


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.095 else f"{share:.1%}" if share >= 0.0005 else "<0.1%"


def _name(name: str, article_url: str | None, role: str) -> HtmlElement:
    # The address comes from the dump, so it too is only data.
    if article_url and re.match(r"https?://", article_url):
        return E.a(CLASS(role), text(name), href=text(article_url) + quote(name, safe="/:(),"))
    return E.span(CLASS(role), text(name))


def distribution(run: StoredRun) -> list[HtmlElement]:
    title = "Distribution of ranks, log-log"
    if not run.record.finished:
        return []
    if why := run.absence(RANKS):
        return [section(title, note(f"Missing: {why}."))]
    points, zeros = spread(run)
    left_out = f" Not shown: {counted(zeros, 'page')} with a rank of 0." if zeros else ""
    said = note(f"How many pages have a given rank or more.{left_out}")
    return [section(title, said, spread_chart("Distribution of ranks", points))]
