"""Find the top K, and put the results in the run folder."""

import heapq
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from wikirank.errors import RunError
from wikirank.jobs.shared import checksum
from wikirank.jobs.shared.lines import RankProtocol, best_first
from wikirank.jobs.top.sort import Sort
from wikirank.jobs.top.topk import TopK
from wikirank.runs.checksums import blocks_of_lines
from wikirank.runs.folder import RANKS, REPORT, TOP, WORK
from wikirank.stages.chain import Chain

MAX_HEAP = 100_000  # a larger K goes through the sort
LINE_BYTES = 40


def publish(chain: Chain) -> None:
    record, count = chain.record, chain.record.top_count
    ranks, size = [chain.path("correction")], record.graph["nodes"] * LINE_BYTES
    if chain.options.top == "all" or count > MAX_HEAP:
        job = chain.run("sort", Sort, ranks, size=size)
    else:
        job = chain.run("top-k", TopK, ranks, [f"--top={count}"], size=size, reducers=1)
    if (seen := job.count("nodes")) != record.graph["nodes"]:
        chain.free("correction")
        raise RunError(f"job {job.name} saw {seen:,} nodes, of {record.graph['nodes']:,}")

    store = chain.runner.store(chain.folder)
    with chain.fetched(job.output) as local:
        merged = local / TOP
        if (written := _merge(local, merged, count)) != count:
            raise RunError(f"job {job.name} gave {written:,} pages, not {count:,}")
        store.remove(f"{chain.folder}/{RANKS}", f"{chain.folder}/{REPORT}")
        _deliver_ranks(chain)
        store.upload(merged, f"{chain.folder}/{TOP}")
        with merged.open("rb") as lines:
            top = sum(checksum.of_lines(block)[0] for block in blocks_of_lines(lines))
    record.checksums[TOP] = {checksum.bucket(0): top % checksum.MODULUS}
    record.checksums[RANKS] = record.job("correction").checksums

    unmet = chain.options.goal.is_set and not record.converged
    record.status = "not_converged" if unmet else "done"
    chain.discard(job.output)
    chain.free("correction")


def _merge(folder: Path, merged: Path, count: int) -> int:
    """The first `count` lines of part files that are each sorted."""
    written = 0
    with ExitStack() as files:
        parts = [files.enter_context(part.open("rb")) for part in folder.glob("part-*")]
        out = files.enter_context(merged.open("wb"))
        lines = heapq.merge(*parts, key=lambda line: best_first(RankProtocol.read(line)))
        for line in islice(lines, count):
            out.write(line)
            written += 1
    return written


def _deliver_ranks(chain: Chain) -> None:
    ranks, target = chain.path("correction"), f"{chain.folder}/{RANKS}"
    if chain.record.workspace == WORK:
        chain.store.move(ranks, target)
        return
    with chain.fetched(ranks) as local:
        for part in local.glob("part-*"):
            chain.runner.store(target).upload(part, f"{target}/{part.name}")
