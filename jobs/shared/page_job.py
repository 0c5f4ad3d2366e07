"""The base of the jobs that take one page at a time."""

from typing import Any

from wikirank.jobs.formula import Ledger
from wikirank.jobs.shared.lines import PageProtocol
from wikirank.jobs.shared.rank_job import RankJob

# `links`; `weights` and `jump`, if any; after the first job, `previous` and `incoming`.
Page = dict[str, Any]


class PageJob(RankJob):
    INPUT_PROTOCOL: type = PageProtocol
    INTERNAL_PROTOCOL: type = PageProtocol
    OUTPUT_PROTOCOL: type = PageProtocol

    def __init__(self, args: list[str] | None = None) -> None:
        super().__init__(args)
        self.ledger = Ledger()

    def finish(self, page: Page) -> float:
        """A page's rank, entered in the counters: call it once a page in a job."""
        rank: float = self.formula.rank(page.get("incoming"), page.get("jump"))
        move = abs(rank - page.get("previous", rank))
        self.ledger.add(
            nodes=1,
            above_margin=move > self.options.margin,
            mass=rank,
            delta=0.0 if page["links"] else rank,
            change=move,
        )
        return rank

    def mapper_final(self) -> Any:
        self.counts.update(self.ledger.counters())
