"""`python -m bench.html_dump DUMP.bz2`: preprocessing one large bz2 file of HTML pages, against
one process that only unpacks it and parses it with lxml."""

import bz2
import io
import json
import sys
import tempfile
import time
from pathlib import Path

from lxml import etree

from bench.graphs import DATA
from bench.measure import wikirank

COPIES = 10


def renamed_copies(dump: str) -> Path:
    """A single bz2 stream, so that tasks must split it between its blocks."""
    path = DATA / f"{COPIES}x-{Path(dump).name}"
    if not path.exists():
        DATA.mkdir(exist_ok=True)
        with bz2.open(dump) as lines, bz2.open(aside := path.with_suffix(".partial"), "wb") as out:
            pages = list(lines)
            for copy in range(COPIES):
                out.writelines(b"%d_%b" % (copy, page) for page in pages)
        aside.rename(path)
    return path


def unpack_and_parse(path: Path) -> float:
    """With the buffer and the parser's settings that make our own reader quick."""
    started, parser = time.monotonic(), etree.HTMLParser(encoding="utf-8", collect_ids=False)
    with io.BufferedReader(bz2.BZ2File(path), 4 << 20) as lines:
        for line in lines:
            etree.fromstring(line.partition(b":")[2], parser)
    return time.monotonic() - started


def main(dump: str) -> None:
    path = renamed_copies(dump)
    with tempfile.TemporaryDirectory(prefix="wikirank-bench-") as folder:
        cost = wikirank(Path(folder), path, "--iterations", 1)
        record = json.loads(Path(folder, "run.json").read_text())
    # All but the later stages, so that the driver's start and its look at the file count too.
    ours = cost.seconds - sum(j["seconds"] for j in record["jobs"] if j["stage"] != "preprocess")
    theirs = unpack_and_parse(path)
    print("{nodes:,} nodes, {links:,} links".format(**record["graph"]))
    print(f"preprocessing: {ours:.1f} s, on {cost.cpu_seconds / cost.seconds:.2f} cores")
    print(f"unpacking and lxml in one process: {theirs:.1f} s; ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
