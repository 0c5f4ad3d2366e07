"""Set runs beside the first one."""

from argparse import ArgumentParser, Namespace

from wikirank.api import open_run
from wikirank.cli.output import show
from wikirank.views.compare import compare


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR")
    parser.add_argument("others", metavar="DIR", nargs="+")


def run(args: Namespace) -> None:
    folders = [args.folder, *args.others]
    show(str(compare(list(map(open_run, folders)), folders)))
