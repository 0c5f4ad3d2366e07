"""`report DIR`: one page that needs no network. Built as a tree, so that names stay text."""

import re
from itertools import islice
from pathlib import Path
from urllib.parse import quote

import lxml.html
from lxml.html import HtmlElement
from lxml.html.builder import CLASS, E

from wikirank.runs.folder import REPORT
from wikirank.runs.record import RunRecord
from wikirank.runs.result import Run, stored
from wikirank.views import counters
from wikirank.views.charts import line_chart
from wikirank.views.summary import facts
from wikirank.views.table import Table, number, printable, size

MAX_PAGES = 1000
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def write_report(run: Run) -> str:
    path = f"{run.folder}/{REPORT}"
    page = lxml.html.tostring(_page(run), doctype="<!DOCTYPE html>", encoding="utf-8")
    stored(run).store.write(path, page)
    return path


def _page(run: Run) -> HtmlElement:
    record = stored(run).record
    names = [file["path"].rpartition("/")[2] for file in record.inputs]
    title = _text(f"PageRank of {names[0]}" + (f" and {len(names) - 1} more" if names[1:] else ""))
    head = E.head(
        E.meta(charset="utf-8"),
        E.meta(name="viewport", content="width=device-width, initial-scale=1"),
        E.meta({"http-equiv": "Content-Security-Policy"}, content=POLICY),
        E.link(rel="icon", href="data:,"),
        E.title(title),
        E.style(Path(__file__).with_name("report.css").read_text("utf-8")),
    )
    status = record.status.replace("_", " ") + (f": {record.error}" if record.error else "")
    listed = {"Status": status} | facts(record)
    changes, deltas = ([getattr(i, name) for i in run.iterations] for name in ("change", "delta"))
    figures = E.div(
        _section("Convergence: L1 change, log scale", line_chart("L1 change", changes, log=True)),
        _section("Delta: the rank of the dangling pages", line_chart("Delta", deltas)),
        _section("Time and data by stage", _table(_stages(record))),
        _section("Skipped", *_skipped(record)),
    )
    details = [counters.convergence(record), counters.flow(record)]
    body = E.body(
        E.h1(title),
        E.dl(*(tag for key, text in listed.items() for tag in (E.dt(key), E.dd(_text(text))))),
        E.main(_top(run), figures),
        *(E.details(E.summary(table.title), _table(table)) for table in details),
    )
    return E.html(head, body, lang="en")


def _top(run: Run) -> HtmlElement:
    record = stored(run).record
    if not record.finished:
        return _section("Top pages", E.p("The run has not finished, so there are no ranks yet."))
    pages = list(islice(stored(run).top(), MAX_PAGES))
    rows = [
        E.tr(
            E.td(str(place)),
            E.td(CLASS("text name"), _name(name, record.article_url)),
            E.td(CLASS("bar"), f"{rank:.4e}", style=f"--share:{rank / pages[0][1]:.1%}"),
        )
        for place, (name, rank) in enumerate(pages, 1)
    ]
    head = E.tr(E.th("#"), E.th("page", CLASS("text")), E.th("rank"))
    more = f" of the {record.top_count:,} in top.tsv" if record.top_count > MAX_PAGES else ""
    return _section(f"Top {len(pages):,}{more}", E.table(E.thead(head), E.tbody(*rows), id="top"))


def _name(name: str, article_url: str | None) -> HtmlElement | str:
    # The address comes from the dump, so it too is only data.
    if article_url and re.match(r"https?://", article_url):
        return E.a(_text(name), href=_text(article_url) + quote(name, safe="/:(),"))
    return _text(name)


def _stages(record: RunRecord) -> Table:
    rows = [
        [each["stage"], str(each["jobs"]), f"{each['seconds']:.1f}"]
        + [size(each[f"{name}_bytes"]) for name in ("read", "shuffle", "written")]
        for each in counters.stage_totals(record)
    ]
    return Table("", ["stage", "jobs", "seconds", "read", "shuffled", "written"], rows)


def _skipped(record: RunRecord) -> list[HtmlElement]:
    rows = [[why.replace("_", " "), number(count)] for why, count in record.skipped.items()]
    nothing = "Nothing." if record.graph else "Preprocessing has not finished."
    shown = _table(Table("", ["reason", "count"], rows)) if rows else E.p(nothing)
    return [shown, *(E.p(E.code(_text(example))) for example in record.bad_records)]


def _section(title: str, *content: HtmlElement) -> HtmlElement:
    return E.section(E.h2(title), *content)


def _table(table: Table) -> HtmlElement:
    def row(tag: str, cells: list[str]) -> HtmlElement:
        first, *rest = cells
        return E.tr(E(tag, first, CLASS("text")), *(E(tag, cell) for cell in rest))

    body = E.tbody(*(row("td", cells) for cells in table.rows))
    return E.div(CLASS("scroll"), E.table(E.thead(row("th", table.head)), body))


def _text(text: str) -> str:
    """Without what a page cannot hold: control characters, and a file name's stray bytes."""
    lines = "\n".join(map(printable, text.split("\n")))
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", lines)
