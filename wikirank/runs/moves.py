"""How the ranks of two runs differ. A page that only one of them has counts as 0 in the other."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from wikirank.runs.finding import Place, count_places
from wikirank.runs.piles import by_name
from wikirank.runs.stored import StoredRun

ROUNDING = 1e-12  # methods add in different orders: less than this share of a rank is no move


class Move(NamedTuple):
    name: str
    change: float
    before: Place | None
    after: Place | None


@dataclass(frozen=True)
class Moves:
    distance: float  # L1
    rose: list[Move]
    fell: list[Move]


def moves(one: StoredRun, other: StoredRun, top: int, piles: int) -> Moves:
    """The `top` pages that gained most rank, and those that lost most."""
    sums: list[float] = []
    rose: list[pa.Table] = []
    fell: list[pa.Table] = []
    for before, after in by_name(piles, one.rank_tables(), other.rank_tables()):
        pages = _joined(before, after)
        change = pages["change"].to_numpy()
        sums.append(abs(change).sum())
        least = ROUNDING * pages["before"].fill_null(0).to_numpy()
        rose = [_first([*rose, pages.filter(change > least)], "descending", top)]
        fell = [_first([*fell, pages.filter(change < -least)], "ascending", top)]

    listed = [*rose[0].to_pylist(), *fell[0].to_pylist()]
    was, now = (
        count_places(run, {page["name"]: page[side] for page in listed if page[side] is not None})
        for run, side in ((one, "before"), (other, "after"))
    )
    found = [Move(p["name"], p["change"], was.get(p["name"]), now.get(p["name"])) for p in listed]
    return Moves(math.fsum(sums), found[: len(rose[0])], found[len(rose[0]) :])


def overlap(one: StoredRun, other: StoredRun, top: int, piles: int) -> int:
    """How many pages are among the `top` of both."""
    sides = by_name(piles, one.top_tables(top), other.top_tables(top))
    return sum(len(a.filter(pc.is_in(a["name"], b["name"].combine_chunks()))) for a, b in sides)


def _joined(before: pa.Table, after: pa.Table) -> pa.Table:
    both = before.rename_columns(["name", "before"]).join(
        after.rename_columns(["name", "after"]), "name", join_type="full outer", use_threads=False
    )
    change = pc.subtract(both["after"].fill_null(0), both["before"].fill_null(0))
    return both.append_column("change", change)


def _first(tables: list[pa.Table], order: str, top: int) -> pa.Table:
    table = pa.concat_tables(tables).combine_chunks()
    keys = [("change", order), ("name", "ascending")]
    return table.take(pc.select_k_unstable(table, top, keys)).sort_by(keys) if table else table
