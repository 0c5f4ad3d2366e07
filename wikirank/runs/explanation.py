"""Why a page ranks as it does: the terms of the last iteration's formula, for that page."""

import math
from collections.abc import Sequence
from typing import TypedDict

from wikirank.errors import RunError
from wikirank.runs.finding import Page, Place, find, places_of
from wikirank.runs.graph import StoredGraph
from wikirank.runs.inflow import Inflow, count_links, inflows
from wikirank.runs.previous import last_state, previous_ranks
from wikirank.runs.stored import StoredRun

SOURCES = 10
# Delta travels in counters, whose unit is 1e-18, and long sums round.
TOLERANCE = {"rel_tol": 1e-9, "abs_tol": 1e-17}


class Source(TypedDict):
    name: str
    amount: float
    share: float


class Explanation(TypedDict):
    """Released, key by key: see `Run.explain`."""

    name: str
    position: int
    percentile: float
    rank: float
    in_links: int | None
    out_links: int | None
    reversed: bool
    from_jumps: float | None
    from_dangling: float | None
    from_links: float | None
    sources: list[Source] | None
    missing: str | None


def explain(run: StoredRun, names: Sequence[str], top: int = SOURCES) -> list[Explanation]:
    run.require_ranks()
    graph = None if run.absence("graph") else StoredGraph(run)
    pages = find(run, graph, names)
    distinct = list(dict.fromkeys(pages))
    places = places_of(run, (page.name for page in distinct))
    lack = missing(run)
    found = {page: _from_ranks(run, page.name, places[page.name], lack) for page in distinct}
    if graph:
        _add_links(graph, found, top)
    return [found[page] for page in pages]


def explain_top(run: StoredRun, count: int, top: int) -> list[Explanation]:
    """The first pages of top.tsv, for which ranks/ is not needed. Their percentiles ignore ties."""
    nodes, lack = run.record.graph["nodes"], missing(run)
    best = [page for table in run.top_tables(count) for page in table.to_pylist()]
    found = [
        _from_ranks(run, page["name"], Place(page["rank"], position, nodes - position), lack)
        for position, page in enumerate(best, 1)
    ]
    if not run.absence("graph"):
        graph = StoredGraph(run)
        pages = find(run, graph, [each["name"] for each in found])
        _add_links(graph, dict(zip(pages, found, strict=True)), top)
    return found


def missing(run: StoredRun) -> str | None:
    """What of an explanation the run's folder cannot give any more, and why."""
    also = ", nor the parts of a rank" if run.record.jump_fingerprint else ""
    if why := run.absence("graph"):
        return f"{why}, so a page's links and sources are not known{also}"
    if why := run.absence(run.record.ranked_graph) or run.absence(last_state(run)):
        return f"{why}, so a page's sources are not known{also}"
    return None


def _from_ranks(run: StoredRun, name: str, place: Place, lack: str | None) -> Explanation:
    record, others = run.record, run.record.graph["nodes"] - 1
    found = Explanation(
        name=name,
        position=place.position,
        percentile=100 * place.lower / others if others else 100.0,
        rank=place.rank,
        in_links=None,
        out_links=None,
        reversed=record.options.reverse,
        from_jumps=None,
        from_dangling=None,
        from_links=None,
        sources=None,
        missing=lack,
    )
    if not record.jump_fingerprint:
        rest = place.rank - _add_jumps(run, found, 1 / record.graph["nodes"])
        found["from_links"] = rest if rest > 1e-14 * place.rank else 0.0
    return found


def _add_jumps(run: StoredRun, found: Explanation, jump: float) -> float:
    alpha, delta = run.record.options.alpha, run.record.iterations[-1].delta
    found["from_jumps"] = jumps = alpha * jump
    found["from_dangling"] = dangling = (1 - alpha) * delta * jump
    return jumps + dangling


def _add_links(graph: StoredGraph, found: dict[Page, Explanation], top: int) -> None:
    run, ids = graph.run, [page.id for page in found]
    flows = []
    if not missing(run):
        ranked = StoredGraph(run, run.record.ranked_graph) if run.record.options.reverse else graph
        with previous_ranks(graph) as previous:
            flows = inflows(ranked, previous, ids, top)
        for each, flow in zip(found.values(), flows, strict=True):
            _add_sources(run, each, flow)

    is_counted = flows and not run.record.options.reverse
    counts = [flow.links for flow in flows] if is_counted else count_links(graph, ids)
    for (page, each), count in zip(found.items(), counts, strict=True):
        each["in_links"], each["out_links"] = count, page.out_links


def _add_sources(run: StoredRun, found: Explanation, flow: Inflow) -> None:
    rank = found["rank"]
    jump = 1 / run.record.graph["nodes"] if flow.jump is None else flow.jump
    if not math.isclose(parts := _add_jumps(run, found, jump) + flow.total, rank, **TOLERANCE):
        raise RunError(
            f"the run in {run.folder} is damaged: {found['name']!r} has a rank of {rank!r}, "
            f"but its parts add up to {parts!r}"
        )
    found["from_links"] = flow.total
    found["sources"] = [
        Source(name=name, amount=amount, share=amount / rank if rank else 0.0)
        for name, amount in flow.chief
    ]
