"""One iteration of PageRank, as in the textbook: a line of text for each page.

    "Moon"	{"links": ["Earth", "Tide"], "previous": 0.25, "incoming": 0.375}

The mapper sends a share of each page's rank to each page that it links to, and the page itself
along with them, so that the graph survives the shuffle. The reducer adds up what a page got.
"""

from collections import defaultdict
from collections.abc import Iterable
from math import fsum
from typing import Any

from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.page_job import Page, PageJob

MAX_PENDING = 200_000  # targets that a mapper sums for before it must let go


class Adjacency(PageJob):
    def mapper_init(self) -> None:
        self.pending: dict[str, float] = defaultdict(float)

    def mapper(self, name: str, page: Page) -> Pairs:
        rank = page["previous"] = self.finish(page)
        yield name, page

        # In-mapper combining: popular pages get one sum from this task, not a record a link.
        links = page["links"]
        for target, weight in zip(links, page.get("weights") or [1] * len(links), strict=True):
            self.pending[target] += weight * rank / len(links)
            if len(self.pending) >= MAX_PENDING:
                yield from self.flush()

    def flush(self) -> Pairs:
        yield from self.pending.items()
        self.pending.clear()

    def mapper_final(self) -> Pairs:
        yield from self.flush()
        super().mapper_final()

    def combiner(self, name: str, values: Iterable[Any]) -> Pairs:
        """Merges the sums of several flushes. Hadoop may call it once, often or never."""
        pages, shares = sort_out(values)
        yield from ((name, page) for page in pages)
        if shares:
            yield name, fsum(shares)

    def reducer(self, name: str, values: Iterable[Any]) -> Pairs:
        [page], shares = sort_out(values)
        yield name, page | {"incoming": fsum(shares)}


def sort_out(values: Iterable[Any]) -> tuple[list[Page], list[float]]:
    """A page and the shares sent to it arrive mixed, in any order."""
    pages: list[Any] = []
    shares: list[Any] = []
    for value in values:
        (pages if isinstance(value, dict) else shares).append(value)
    return pages, shares


if __name__ == "__main__":
    Adjacency.run()
