"""What a command hands back: text on standard output, progress on standard error, a status."""

import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from wikirank.views.progress import Progress


class Status:
    DONE, FAILED, BAD_INPUT, NOT_CONVERGED = range(4)


def program() -> str:
    name = os.path.basename(sys.argv[0])
    return "python -m wikirank" if name == "__main__.py" else name


def show(text: str) -> None:
    """In UTF-8, whatever the locale."""
    sys.stdout.buffer.write(f"{text}\n".encode(errors="surrogateescape"))
    sys.stdout.buffer.flush()


@contextmanager
def watching(verbose: bool = False) -> Iterator[None]:
    """Show progress, and take SIGTERM as Ctrl-C, so that a cluster is ended on either."""
    progress = Progress()
    loggers = [logging.getLogger(name) for name in ["wikirank"] + ["mrjob"] * verbose]
    for logger in loggers:
        logger.setLevel(logging.INFO)
        logger.addHandler(progress)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
        for logger in loggers:
            logger.removeHandler(progress)
        progress.close()
