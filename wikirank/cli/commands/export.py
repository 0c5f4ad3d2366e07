"""Write every page, best first, or the graph's links, as a table."""

import sys
from argparse import ArgumentParser, Namespace

from wikirank.api import open_run
from wikirank.cli.output import watching
from wikirank.runs.result import stored
from wikirank.runs.stored import StoredRun
from wikirank.views.export import SPREADSHEET_ROWS, export
from wikirank.views.table import counted


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="a run's folder")
    add("-o", "--output", metavar="FILE", required=True, help="ends in .parquet, .tsv or .csv")
    add("--links", action="store_true", help="the cleaned graph, in place of the pages")
    add("--overwrite", action="store_true", help="replace FILE")


def run(args: Namespace) -> None:
    ranking = stored(open_run(args.folder))
    with watching():  # so that SIGTERM leaves no half-written file
        rows = export(ranking, args.output, args.links, args.overwrite)
    notes = _on_links(ranking, rows, args.output) if args.links else _on_pages(ranking, args.output)
    if args.output.lower().endswith(".csv") and rows >= SPREADSHEET_ROWS:
        notes.append(f"warning: Excel opens only the first {SPREADSHEET_ROWS:,} rows of a file")
    print(*notes, sep="\n", file=sys.stderr)


def _on_pages(ranking: StoredRun, file: str) -> list[str]:
    notes = [f"Wrote {counted(ranking.record.graph['nodes'], 'page')} to {file}"]
    if why := ranking.absence("graph"):
        notes.append(f"warning: {why}, so in_links and out_links are missing: they are left empty")
    return notes


def _on_links(ranking: StoredRun, rows: int, file: str) -> list[str]:
    links = ranking.record.graph["links"]
    notes = [f"Wrote {counted(links, 'link')} to {file}"]
    if rows > links:
        notes.append(f"After them, with no target: {counted(rows - links, 'page')} with no links")
    if ranking.record.options.reverse:
        notes.append("The links run as they were read; --reverse ranks them as this run did")
    return notes
