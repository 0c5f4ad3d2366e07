"""Set runs beside the first one, and list the pages that rose and fell most."""

from argparse import ArgumentParser, Namespace

from wikirank.api import open_run
from wikirank.cli.output import show
from wikirank.options import COUNT, checked
from wikirank.parser.declare import Declaration
from wikirank.views.compare import MOVES, compare


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR")
    add("others", metavar="DIR", nargs="+")
    add("--top", type=int, default=MOVES, metavar="K", help=f"pages to list each way ({MOVES})")


def run(args: Namespace) -> None:
    top = checked("top", Declaration(COUNT, ""), args.top)
    folders = [args.folder, *args.others]
    show(compare(list(map(open_run, folders)), folders, top))
