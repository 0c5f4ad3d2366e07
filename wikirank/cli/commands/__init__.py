"""The commands that have a name. Each is a module with `declare(parser)` and `run(args)`."""

import argparse
from collections.abc import Sequence
from importlib import import_module

from wikirank.cli.output import Status, program

COMMANDS = ("counters", "report", "compare", "generate")


def is_command(argv: Sequence[str]) -> bool:
    return bool(argv) and argv[0] in COMMANDS


def run(argv: Sequence[str]) -> int:
    # Imported as it is needed: a ranking need not wait for what the others import.
    command = import_module(f"{__name__}.{argv[0]}")
    parser = argparse.ArgumentParser(
        f"{program()} {argv[0]}", description=command.__doc__, allow_abbrev=False
    )
    command.declare(parser)
    command.run(parser.parse_args(argv[1:]))
    return Status.DONE
