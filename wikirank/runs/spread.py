"""The distribution of a run's ranks, from one pass over them."""

from typing import NamedTuple

import numpy as np

from wikirank.runs.stored import StoredRun

STEPS = 10  # to a power of ten
DECADES = 324  # down to the least float


class Spread(NamedTuple):
    points: list[tuple[float, int]]  # some ranks, falling, and how many pages have that or more
    zeros: int


def spread(run: StoredRun) -> Spread:
    counts, lowest = np.zeros(STEPS * DECADES, np.int64), np.full(STEPS * DECADES, np.inf)
    for table in run.rank_tables():
        ranks = table["rank"].to_numpy()
        ranks = ranks[ranks > 0]
        steps = np.maximum(-STEPS * np.log10(ranks), 0).astype(np.intp)
        counts += np.bincount(steps, minlength=len(counts))
        np.minimum.at(lowest, steps, ranks)
    points = zip(lowest[counts > 0].tolist(), counts.cumsum()[counts > 0].tolist(), strict=True)
    return Spread(list(points), run.record.graph["nodes"] - int(counts.sum()))
