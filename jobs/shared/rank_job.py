"""The base of every job that finishes an iteration: it takes delta from the driver."""

import math
from functools import cached_property

from wikirank.jobs.formula import Formula, Ledger
from wikirank.jobs.shared.job import Job


class RankJob(Job):
    COUNTERS = Ledger.COUNTERS

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--nodes", type=int, required=True)
        self.add_passthru_arg("--alpha", type=float, default=0.15)
        self.add_passthru_arg("--delta", type=float, default=0, help="as the last job counted it")
        self.add_passthru_arg("--margin", type=float, default=math.inf)

    @cached_property
    def formula(self) -> Formula:
        return Formula(self.options.nodes, self.options.alpha, self.options.delta)
