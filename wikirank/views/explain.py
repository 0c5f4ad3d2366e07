"""`explain DIR NAME`: a page's place, and the parts of its rank."""

import math

from wikirank.runs.explanation import Explanation
from wikirank.views.table import Table, counted, printable


def as_text(page: Explanation, nodes: int) -> str:
    # Rounded down, so that only the first page is above all others.
    percentile = f"{math.floor(page['percentile'] * 100 + 1e-9) / 100:g}"
    lines = {
        "Position": f"{page['position']:,} of {nodes:,}, percentile {percentile}",
        "Rank": f"{page['rank']:.6e}, {page['rank'] * nodes:,.2f} times the average",
    }
    if page["in_links"] is not None:
        lines["Links"] = f"{page['in_links']:,} in, {page['out_links']:,} out"
    if page["reversed"]:
        lines["Reversed"] = "a page's rank comes from the pages that it links to"
    head = [printable(page["name"]), *(f"{key + ':':10}{text}" for key, text in lines.items())]

    rows = [
        [f"{amount / page['rank']:.2%}" if page["rank"] else "", f"{amount:.6e}", origin]
        for origin, amount in _parts(page)
    ]
    # The names come last, where a long one moves no other row.
    table = Table("", ["share", "amount", "from"], rows, text_column=2)
    return "\n".join(head + (["", str(table)] if rows else []))


def _parts(page: Explanation) -> list[tuple[str, float]]:
    jumps, dangling, links = page["from_jumps"], page["from_dangling"], page["from_links"]
    if jumps is None or dangling is None or links is None:
        return []
    parts = [("(jumps)", jumps), ("(dangling pages)", dangling)]
    if (sources := page["sources"]) is None:
        return [*parts, ("(links)", links)]
    parts += [(source["name"], source["amount"]) for source in sources]
    if others := (page["out_links" if page["reversed"] else "in_links"] or 0) - len(sources):
        rest = links - math.fsum(source["amount"] for source in sources)
        parts.append((f"({counted(others, 'other page')})", max(rest, 0.0)))
    return parts
