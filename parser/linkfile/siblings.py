"""The files of one run. A small one may not show what it is, but its siblings do."""

from __future__ import annotations

import shlex
from dataclasses import replace
from typing import Any

from wikirank.parser.model import Ambiguous, ParseError, Source
from wikirank.parser.options import ReadOptions


def refuse_vertices(sources: list[Source], options: ReadOptions) -> None:
    """A file of nodes among the links would add a link from each id to its name."""
    links = [source.settings for source in sources if source.format == "edges"]
    of_ids = any(each.get("ids") for each in links)
    wider = any(each["widest"] > 2 for each in links)
    for source in sources:
        lone = source.format == "adjacency" and source.settings["widest"] == 1 and wider
        ids = set(source.settings.get("first_ids", ())) if not options.format else set()
        used = len(ids) > 3 and any(_links_only(each, ids) for each in links)
        if used or (source.settings.get("names_ids") and of_ids) or (lone and not options.format):
            raise ParseError(
                f"{source.name} lists nodes, and not links; give only the links as input, "
                f"with --vertices {shlex.quote(source.name)}"
            )


def _links_only(settings: dict[str, Any], ids: set[str]) -> bool:
    """Whether a file's first links all run between these ids."""
    names = settings.get("first_names", ())
    return len(names) > 3 and ids.issuperset(names)


def clearest_adjacency_list(sources: list[Source]) -> Source | None:
    """Of the files that are adjacency lists on their own evidence, the one with the most."""
    lists = [source for source in sources if source.format == "adjacency"]
    return max(
        lists,
        key=lambda each: (bool(each.settings["lists"]), each.settings["widest"]),
        default=None,
    )


def hint(first: Source | Ambiguous, sibling: Source, options: ReadOptions) -> ReadOptions | None:
    """The options to look at a file again with, if it is best read as its sibling is."""
    delimiter = sibling.settings["delimiter"]
    if sibling.settings["lists"]:  # a line of another notation will be reported as malformed
        fits = isinstance(first, Ambiguous) or first.format in ("adjacency", "edges")
        return replace(options, format="adjacency") if fits and first is not sibling else None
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
    shared = ("most", "lists", "delimiter", "quoted") if sibling.settings["lists"] else ("most",)
    settings = source.settings | {key: sibling.settings[key] for key in shared}
    if settings["lists"] == source.settings["lists"]:
        return replace(source, settings=settings)
    settings.pop("first_link", None)
    summary = f"adjacency list, read as {sibling.name} is"
    return replace(source, settings=settings, summary=summary, sample=(), warnings=(), options=())
