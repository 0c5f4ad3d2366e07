"""Write DIR/report.html."""

from argparse import ArgumentParser, Namespace

from wikirank.api import open_run
from wikirank.cli.output import show
from wikirank.views.report import write_report


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR")


def run(args: Namespace) -> None:
    show(write_report(open_run(args.folder)))
