"""Pick the `middles` out of the redirects job's output, if that is too large for a side file."""

from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record


class Middles(BlockJob):
    def mapper(self, block: int, record: Record) -> Pairs:
        if record.kind == "middles":
            yield block, record


if __name__ == "__main__":
    Middles.run()
