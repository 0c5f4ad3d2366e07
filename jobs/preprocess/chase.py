"""One round of pointer jumping: each open redirect takes over its target's target.

Each round halves every chain, and settles some of it. So whatever is open after a round that
settles nothing leads into a loop.
"""

from collections.abc import Iterable

from wikirank.jobs.preprocess.redirect_table import read_table, send_table, write_table
from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record, by_kind


class Chase(BlockJob):
    COUNTERS = ("open",)

    def mapper(self, _: int, record: Record) -> Pairs:
        yield from send_table(record, "answers", "name", self.blocks)
        yield from send_table(record, "questions", "target", self.blocks)

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        answers, questions = read_table(kinds["answers"]), read_table(kinds["questions"])
        table = {name: answers.get(to, (to, True)) for name, (to, _) in questions.items()}
        self.counts["open"] += sum(not settled for _, settled in table.values())
        yield block, write_table(table)


if __name__ == "__main__":
    Chase.run()
