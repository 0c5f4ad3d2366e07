"""Show a page's place in a ranking, and where its rank comes from."""

import json
import sys
from argparse import ArgumentParser, Namespace

from wikirank.api import open_run
from wikirank.cli.output import show
from wikirank.errors import InputError
from wikirank.options import COUNT, checked
from wikirank.parser.declare import Declaration
from wikirank.runs.explanation import SOURCES, explain
from wikirank.runs.result import stored
from wikirank.views.explain import as_text


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="a run's folder")
    add("names", metavar="NAME", nargs="+", help="a page; a wiki's title as you would type it")
    add("--top", type=int, default=SOURCES, metavar="K", help=f"sources to list ({SOURCES})")
    add("--json", action="store_true", help="a list, with an object for each NAME")


def run(args: Namespace) -> None:
    top = checked("top", Declaration(COUNT, ""), args.top)
    ranking = stored(open_run(args.folder))
    ranking.require_ranks(InputError)
    pages = explain(ranking, args.names, top)
    if args.json:
        show(json.dumps(pages, indent=1, ensure_ascii=False))
    else:
        show("\n\n".join(as_text(page, ranking.record.graph["nodes"]) for page in pages))
    if missing := pages[0]["missing"]:
        print(f"warning: {missing}", file=sys.stderr)
