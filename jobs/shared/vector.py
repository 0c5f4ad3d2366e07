"""One block's slice of the rank vector, as the block methods pass it from job to job.

A `ranks` record has, for each row: `degree`; `jump`, if personalised; and after the first job
`incoming`, the raw sums, and `previous`, the ranks that they were made from.
"""

import numpy as np

from wikirank.jobs.formula import Formula, Ledger
from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.rank_job import RankJob
from wikirank.jobs.shared.records import Array, Record


def ranks_of(state: Record, formula: Formula) -> Array:
    ranks = formula.rank(state.get("incoming"), state.get("jump"))
    return np.broadcast_to(ranks, state["degree"].shape)


def shares(ranks: Array, degree: Array) -> Array:
    """What each page sends along each of its links."""
    return ranks / np.maximum(degree, 1)


def account(state: Record, ranks: Array, margin: float) -> dict[str, int]:
    """A block's counters. Rounded by the block, so that no total depends on the tasks' number."""
    previous = state.get("previous")
    moves = np.zeros(0) if previous is None else np.abs(ranks - previous)
    ledger = Ledger()
    ledger.add(
        nodes=len(ranks),
        above_margin=int((moves > margin).sum()),
        mass=float(ranks.sum()),
        delta=float(ranks[state["degree"] == 0].sum()),
        change=float(moves.sum()),
    )
    return ledger.counters()


class VectorJob(RankJob, BlockJob):
    def finish(self, state: Record) -> Array:
        """A block's ranks, entered in the counters: call it once a block in a job."""
        ranks = ranks_of(state, self.formula)
        self.counts.update(account(state, ranks, self.options.margin))
        return ranks
