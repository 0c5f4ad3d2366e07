"""Write every page, best first, or the graph's links, as a table."""

import sys
from argparse import ArgumentParser, Namespace

from wikirank.api import open_run
from wikirank.cli.output import watching
from wikirank.runs.result import stored
from wikirank.runs.stored import StoredRun
from wikirank.views.export import Written, export, fragile_name
from wikirank.views.table import counted
from wikirank.views.writers import SPREADSHEET_ROWS


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="a run's folder")
    add("-o", "--output", metavar="FILE", required=True, help="ends in .parquet, .tsv or .csv")
    add("--links", action="store_true", help="the cleaned graph, in place of the pages")
    add("--overwrite", action="store_true", help="replace FILE")


def run(args: Namespace) -> None:
    ranking = stored(open_run(args.folder))
    with watching():  # so that SIGTERM leaves no half-written file
        written = export(ranking, args.output, args.links, args.overwrite)
    count = counted(ranking.record.graph["links"], "link") if args.links else None
    notes = [f"Wrote {count or counted(written.rows, 'page')} to {args.output}"]
    if args.links:
        notes += _on_links(ranking, written, args.output)
    elif why := ranking.absence("graph"):
        notes.append(f"warning: {why}, so in_links and out_links are missing: they are left empty")
    if args.output.lower().endswith(".csv") and written.rows >= SPREADSHEET_ROWS:
        notes.append(f"warning: Excel opens only the first {SPREADSHEET_ROWS:,} rows of a file")
    print(*notes, sep="\n", file=sys.stderr)


def _on_links(ranking: StoredRun, written: Written, output: str) -> list[str]:
    options, notes = ranking.record.options, []
    if alone := written.rows - ranking.record.graph["links"]:
        notes.append(f"After them, with no target: {counted(alone, 'page')} with no link in or out")
    flags = ["--weighted"] * ("weight" in written.columns)
    flags += ["--keep-self-links"] * options.keep_self_links + ["--reverse"] * options.reverse
    if flags:
        notes.append(f"To rank the same graph from this file, give {' '.join(flags)}")
    if name := fragile_name(ranking, output):
        notes.append(f"warning: names such as {name!r} may be misread from text; .parquet is safe")
    return notes
