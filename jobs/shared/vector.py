"""One block's slice of the rank vector, as the block methods pass it from job to job.

A `ranks` record has, for each row: `degree`; `jump`, if personalised; and after the first job
`incoming`, the raw sums, and `previous`, the ranks that they were made from.
"""

import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wikirank.jobs.extrapolation import Mixing
from wikirank.jobs.formula import Formula, Ledger
from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.rank_job import RankJob
from wikirank.jobs.shared.records import Array, Record


def shares(ranks: Array, degree: Array) -> Array:
    """What each page sends along each of its links."""
    return ranks / np.maximum(degree, 1)


@dataclass(frozen=True)
class Turn:
    """The end of one iteration and the start of the next, for one block at a time."""

    formula: Formula
    margin: float
    mixing: Mixing
    extrapolates: bool

    def ranks(self, state: Record) -> Array:
        """Those that the next iteration spreads."""
        return self.mixing.mixed(state, self._finished(self.mixing.rescaled(state)))

    def take(self, state: Record) -> tuple[Record, dict[str, int]]:
        """The next state, which still lacks its `incoming`, and the block's counters.

        They are rounded by the block, so that no total depends on the number of tasks.
        """
        state = self.mixing.rescaled(state)
        finished, previous = self._finished(state), state.get("previous")
        moves = np.zeros(0) if previous is None else np.abs(finished - previous)
        ranks = self.mixing.mixed(state, finished)
        ledger = Ledger()
        ledger.add(
            nodes=len(ranks),
            above_margin=int((moves > self.margin).sum()),
            mass=float(finished.sum()),
            delta=float(ranks[state["degree"] == 0].sum()),
            change=float(moves.sum()),
        )
        counters, earlier = ledger.counters(), None
        if self.extrapolates:
            counters |= self.mixing.counters(state, finished, ranks)
            earlier = self.mixing.earlier(state)
        return state.replace(previous=ranks, incoming=None, earlier=earlier), counters

    def _finished(self, state: Record) -> Array:
        ranks = self.formula.rank(state.get("incoming"), state.get("jump"))
        return ranks if np.ndim(ranks) else np.full(len(state["degree"]), ranks)


class VectorJob(RankJob, BlockJob):
    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--extrapolate", action="store_true")
        self.add_passthru_arg("--mixing", type=json.loads, default={}, help="see `Mixing`")

    @cached_property
    def turn(self) -> Turn:
        options = self.options
        return Turn(self.formula, options.margin, Mixing(**options.mixing), options.extrapolate)

    def finish(self, state: Record) -> Record:
        """A block with its ranks as `previous`, and counted: call it once a block in a job."""
        state, counters = self.turn.take(state)
        self.counts.update(counters)
        return state
