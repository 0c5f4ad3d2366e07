"""Make the table of redirects, with one target a name, whatever the order of the input."""

from collections.abc import Iterable

from wikirank.jobs.preprocess.redirect_table import send_table, write_table
from wikirank.jobs.shared.blocks import BlockJob, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import block_of, gather_names
from wikirank.jobs.shared.records import Record, by_kind


class Redirects(BlockJob):
    COUNTERS = ("redirects",)

    def mapper(self, _: int, record: Record) -> Pairs:
        if record.kind == "aliases":
            yield from send_table(record, "aliases", "name", self.blocks)
        elif record.kind == "names":
            pages = record["name"].filter(record["is_page"])
            yield from scatter(block_of(pages, self.blocks), "pages", name=pages)

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        pages = set(gather_names(kinds["pages"]).to_pylist())
        names, targets = (gather_names(kinds["aliases"], f).to_pylist() for f in ("name", "target"))

        # A page beats a redirect of its name, and of two targets the last in order wins.
        entries = sorted(zip(names, targets, strict=True))
        table = {name: (target, False) for name, target in entries if name not in pages}
        self.counts["redirects"] += len(table)
        self.skipped["redirects_overruled"] += len(names) - len(table)
        yield block, write_table(table)


if __name__ == "__main__":
    Redirects.run()
