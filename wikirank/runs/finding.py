"""From names as people type them to pages, and from pages to their places in the ranking."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.errors import InputError, RunError
from wikirank.jobs.shared.records import Array, Column
from wikirank.parser.wiki.titles import speller
from wikirank.runs.folder import RANKS
from wikirank.runs.graph import StoredGraph
from wikirank.runs.near import near_matches
from wikirank.runs.stored import StoredRun

MAX_ADVISED = 5  # unknown names that get near matches


class Page(NamedTuple):
    name: str
    id: int = -1  # these two need the graph
    out_links: int = -1


class Place(NamedTuple):
    rank: float
    position: int
    lower: int  # how many pages have a lower rank


def find(run: StoredRun, graph: StoredGraph | None, typed: Sequence[str]) -> list[Page]:
    """The page that each name means. A wiki's title is resolved as a link would be."""
    record = run.record
    is_wiki = record.is_wiki_dump or record.inputs[0]["format"] == "html"
    spell = speller(record.wiki) if is_wiki else lambda text: [text]
    texts = [text.encode(errors="backslashreplace").decode() for text in typed]
    spellings = {text: spell(text) for text in texts}
    wanted = pa.array({name for names in spellings.values() for name in names}, pa.string())
    known = _in_graph(graph, wanted) if graph else {n: Page(n) for n in ranks_of(run, wanted)}

    pages = {
        text: next((known[name] for name in names if name in known), None)
        for text, names in spellings.items()
    }
    if unknown := [text for text, page in pages.items() if not page]:
        raise InputError(_not_found(run, graph, unknown))
    return [page for text in texts if (page := pages[text])]


def _in_graph(graph: StoredGraph, wanted: Column) -> dict[str, Page]:
    known = {}
    for number, block in graph.nodes("alias", "alias_row"):
        found = [(row, block["name"][row]) for row in _matches(block["name"], wanted)]
        if "alias" in block:
            aliases = _matches(block["alias"], wanted)
            found += [(block["alias_row"][at], block["alias"][at]) for at in aliases]
        for row, name in found:
            page = (
                block["name"][row].as_py(),
                int(graph.ids(number, row)),
                int(block["degree"][row]),
            )
            # A page comes before a redirect of the same name.
            if name.as_py() == page[0] or name.as_py() not in known:
                known[name.as_py()] = Page(*page)
    return known


def _matches(names: Column, wanted: Column) -> Array:
    return np.flatnonzero(pc.is_in(names, wanted))


def _not_found(run: StoredRun, graph: StoredGraph | None, unknown: list[str]) -> str:
    near = near_matches(unknown[:MAX_ADVISED], _all_names(run, graph))
    lines = [
        f"no page is named {text!r}"
        + (f"; near matches: {', '.join(map(repr, near[text]))}" if near.get(text) else "")
        for text in unknown
    ]
    if run.record.is_wiki_dump and not graph:
        lines.append("The titles of redirects are not known without the graph.")
    return "\n".join(lines)


def _all_names(run: StoredRun, graph: StoredGraph | None) -> Iterator[Column]:
    if not graph:
        yield from (table["name"].combine_chunks() for table in run.rank_tables())
        return
    for _, block in graph.nodes("alias", "alias_row"):
        yield from (block[field] for field in ("name", "alias") if field in block)


def ranks_of(run: StoredRun, names: Column) -> dict[str, float]:
    """The ranks of those of the names that are pages."""
    ranks: dict[str, float] = {}
    for table in run.rank_tables():
        found = table.filter(pc.is_in(table["name"], names)).to_pydict()
        ranks.update(zip(found["name"], found["rank"], strict=True))
    return ranks


def places_of(run: StoredRun, names: Iterable[str]) -> dict[str, Place]:
    wanted = set(names)
    ranks = ranks_of(run, pa.array(wanted, pa.string()))
    if lost := wanted - ranks.keys():
        raise RunError(f"{run.path(RANKS)} is damaged: it lacks the page {min(lost)!r}")
    return count_places(run, ranks)


def count_places(run: StoredRun, ranks: Mapping[str, float]) -> dict[str, Place]:
    """By counting the pages that come before: best first, ties by name, as in top.tsv."""
    before, lower = dict.fromkeys(ranks, 0), dict.fromkeys(ranks, 0)
    for table in run.rank_tables() if ranks else ():
        others = table["rank"].to_numpy()
        for name, rank in ranks.items():
            tied = table["name"].take(np.flatnonzero(others == rank))
            before[name] += int(np.count_nonzero(others > rank))
            before[name] += pc.sum(pc.less(tied, name), min_count=0).as_py()
            lower[name] += int(np.count_nonzero(others < rank))
    return {name: Place(rank, before[name] + 1, lower[name]) for name, rank in ranks.items()}
