"""The parts of one adjacency list. A small part may not show what it is, but its siblings do."""

from __future__ import annotations

from dataclasses import replace

from wikirank.parser.model import Ambiguous, Source
from wikirank.parser.options import ReadOptions


def clearest_adjacency_list(sources: list[Source]) -> Source | None:
    """Of the files that are adjacency lists on their own evidence, the one with the most."""
    lists = [source for source in sources if source.format == "adjacency"]
    return max(lists, key=lambda source: source.settings["widest"], default=None)


def hint(first: Source | Ambiguous, sibling: Source, options: ReadOptions) -> ReadOptions | None:
    """The options to look at a file again with, if it is best read as its sibling is."""
    delimiter = sibling.settings["delimiter"]
    if isinstance(first, Ambiguous):
        fits = first.fits_adjacency_on == delimiter and sibling.settings["widest"] > 2
    elif first.format == "adjacency":
        widest = first.settings["widest"]
        fits = widest == 1 or (widest == 2 and first.settings["delimiter"] == delimiter)
    else:
        fits = (
            first.format == "edges"
            and first.settings["widest"] <= 2
            and first.settings["columns"] == (0, 1)
            and first.settings["delimiter"] == delimiter
        )
    return replace(options, format="adjacency", delimiter=delimiter) if fits else None


def held_to(source: Source, sibling: Source) -> Source:
    """A file that is read on its sibling's evidence is trusted no further than the sibling."""
    return replace(source, settings={**source.settings, "most": sibling.settings["most"]})
