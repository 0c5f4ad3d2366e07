"""`compare DIR DIR...`: each run's cost, and its ranking, against the first's."""

import math
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from wikirank.errors import InputError
from wikirank.jobs.shared.lines import RankProtocol
from wikirank.runs.result import Run, stored
from wikirank.views.counters import STAGES, stage_totals
from wikirank.views.table import Table, number, size

PAGES_IN_MEMORY = 500_000
MAX_PILES = 200


def compare(runs: list[Run], labels: list[str]) -> Table:
    for run in runs:
        if not stored(run).record.finished:
            raise InputError(f"the run in {run.folder} has no ranks yet: it is {run.status}")
    records = [stored(run).record for run in runs]
    rows = [
        ["method", *(str(record.options.method) for record in records)],
        ["runner", *(record.runner for record in records)],
        ["nodes", *(number(run.nodes) for run in runs)],
        ["iterations", *(number(len(run.iterations)) for run in runs)],
    ]

    for stage in (*STAGES, None):
        seconds = [sum(j.seconds for j in r.jobs if stage in (j.stage, None)) for r in records]
        rows.append([f"{stage or 'total'} seconds (speed-up)", *_speed_ups(seconds)])
    for name, style in (("records", number), ("bytes", size)):
        totals = [[each[f"shuffle_{name}"] or 0 for each in stage_totals(r)] for r in records]
        # Spark's own shuffle is not counted, so a total would be too low.
        known = [record.options.method != "spark" for record in records]
        cells = [style(sum(t) if k else None) for t, k in zip(totals, known, strict=True)]
        rows.append([f"{name} shuffled", *cells])

    first, *others = runs
    k = min(record.top_count for record in records)
    best = [{name for name, _ in islice(stored(run).top(), k)} for run in runs]
    rows.append(["L1 distance", "", *(f"{l1_distance(first, run):.3e}" for run in others)])
    rows.append([f"top-{k} overlap", "", *(f"{len(best[0] & each)}/{k}" for each in best[1:])])
    return Table("", ["", *labels], rows)


def _speed_ups(seconds: list[float]) -> list[str]:
    first, *others = seconds
    ratios = [f" ({first / each:.2f}x)" if first and each else "" for each in others]
    return [f"{each:.1f}{ratio}" for each, ratio in zip(seconds, ["", *ratios], strict=True)]


def l1_distance(one: Run, other: Run) -> float:
    """A page that only one of them has counts as 0 in the other."""
    piles = min((one.nodes or 0) // PAGES_IN_MEMORY + 1, MAX_PILES)
    return math.fsum(math.fsum(map(abs, pile.values())) for pile in _differences(one, other, piles))


def _differences(one: Run, other: Run, count: int) -> Iterator[dict[bytes, float]]:
    """By way of piles on disk, so that the driver never holds all the names."""
    with tempfile.TemporaryDirectory(prefix="wikirank-") as folder, ExitStack() as files:
        piles = [files.enter_context(Path(folder, str(n)).open("w+b")) for n in range(count)]
        for sign, run in ((1, one), (-1, other)):
            for text, rank in run.ranks():
                name = text.encode()
                piles[zlib.crc32(name) % count].write(RankProtocol.write(name, sign * rank) + b"\n")
        for pile in piles:
            pile.seek(0)
            differences: dict[bytes, float] = {}
            for name, rank in map(RankProtocol.read, pile):
                differences[name] = differences.get(name, 0.0) + rank
            yield differences
