"""Made-up graphs, as edge lists."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from wikirank.errors import InputError
from wikirank.jobs.shared.records import Array
from wikirank.stores.local import replacing

Links = Iterator[tuple[Array, Array]]

BATCH_PAGES = 100_000
# After the English Wikipedia of 2006, with its 3,178,227 pages and 52 million links.
DANGLING_SHARE = 0.2
MEAN_DEGREE = 20.45  # of the pages that have links
DEGREE_SIGMA = 1.0
POPULARITY_SKEW = 3


def write_chains(k: int, path: str) -> None:
    """k chains of k pages, named 1 to k * k. The last page of each is dangling."""
    if k < 2:
        raise InputError("--k must be at least 2: an edge list cannot hold a page with no link")
    chains = (np.arange(first, first + k - 1) for first in range(1, k * k, k))
    _write(path, "", ((pages, pages + 1) for pages in chains))


def write_web(nodes: int, seed: int, path: str) -> None:
    """Log-normal out-degrees and skewed in-degrees, with some duplicates and self-links."""
    if nodes < 2 or seed < 0:
        raise InputError("--nodes must be at least 2, and --seed at least 0")
    _write(path, "Page_", _web(nodes, np.random.default_rng(seed)))


def _web(nodes: int, random: np.random.Generator) -> Links:
    by_popularity = random.permutation(nodes)
    for pages in np.array_split(random.permutation(nodes), -(-nodes // BATCH_PAGES)):
        dangling, linking = np.split(pages, [int(len(pages) * DANGLING_SHARE)])
        mu = np.log(MEAN_DEGREE - 0.5) - DEGREE_SIGMA**2 / 2
        degrees = np.ceil(random.lognormal(mu, DEGREE_SIGMA, len(linking))).astype(int)
        sources = np.repeat(linking, degrees)
        targets = by_popularity[
            (nodes * random.random(len(sources)) ** POPULARITY_SKEW).astype(int)
        ]
        # A dangling page is in an edge list only if something links to it.
        targets[random.choice(len(targets), len(dangling), replace=False)] = dangling
        yield sources, targets


def _write(path: str, prefix: str, links: Links) -> None:
    style = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    with replacing(path) as aside, open(aside, "wb") as out:
        for pair in links:
            names = [pc.binary_join_element_wise(prefix, pc.cast(n, pa.string()), "") for n in pair]
            pyarrow.csv.write_csv(pa.table(names, ["source", "target"]), out, style)
