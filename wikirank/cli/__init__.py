"""The command line: read the arguments, call the rest, print. A command is a module here."""

import os
import sys
from collections.abc import Sequence

from wikirank.cli import commands, ranking
from wikirank.cli.output import Status
from wikirank.errors import InputError, WikirankError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    try:
        return commands.run(argv) if commands.is_command(argv) else ranking.run(argv)
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.DONE
    except (WikirankError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return Status.BAD_INPUT if isinstance(error, InputError) else Status.FAILED
    except KeyboardInterrupt:
        print("Interrupted. --resume goes on from the last finished job.", file=sys.stderr)
        return Status.FAILED
