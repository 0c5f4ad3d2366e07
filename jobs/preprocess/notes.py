"""Pick the parse tasks' notes out of their output. Run only when a counter shows a fault."""

from mrjob.protocol import BytesValueProtocol

from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record


class Notes(BlockJob):
    OUTPUT_PROTOCOL = BytesValueProtocol

    def mapper(self, _: int, record: Record) -> Pairs:
        if record.kind == "note":
            yield None, record["json"].tobytes()


if __name__ == "__main__":
    Notes.run()
