"""The input formats, one module each, imported only when a file needs one."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Iterator
from typing import Protocol, cast

from wikirank.parser.model import Batch, Source, Tally

NAMES = ("html", "mediawiki", "edges", "adjacency", "sql", "enterprise")
WIKI_DUMPS = ("mediawiki", "sql", "enterprise")


class Format(Protocol):
    """What a format's module holds."""

    TERMINATOR: bytes  # ends a record
    RED_LINKS: str  # "keep" or "drop": by default, is a link's target with no page a node?

    def read(self, blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Batch]:
        """Read blocks of whole records."""


def load(name: str) -> Format:
    """The module of one of NAMES, or of `parquet` or `vertices`, which --format cannot choose."""
    return cast(Format, importlib.import_module(f"{__name__}.{name}"))
