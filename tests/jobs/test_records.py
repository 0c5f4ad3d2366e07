import random
from collections import Counter

import numpy as np
import pytest

from wikirank.jobs.shared.blocks import gather, reduce_runs, scatter
from wikirank.jobs.shared.lines import PageProtocol, RankProtocol
from wikirank.jobs.shared.names import as_names, block_of
from wikirank.jobs.shared.records import Record, RecordProtocol


@pytest.mark.parametrize("seed", range(20))
def test_a_record_survives_its_line(seed):
    rng = random.Random(seed)
    names = [rng.randbytes(rng.randrange(20)) for _ in range(rng.randrange(6))]
    numbers = np.array([rng.random() for _ in range(rng.randrange(4))])
    line = RecordProtocol.write(seed, Record("k", name=as_names(names)[1:], x=numbers, none=None))
    key, record = RecordProtocol.read(line)

    assert not set(line) & set(b"\r\n")
    assert (key, record.kind, record.get("none")) == (seed, "k", None)
    assert (record["name"].to_pylist(), record["x"].tolist()) == (names[1:], numbers.tolist())
    assert RecordProtocol.write(key, record) == line


def test_text_records_keep_every_bit_and_letter():
    rank, name = 0.1 + 0.2, 'é "q" \\ \u2028'
    assert RankProtocol.read(RankProtocol.write(name.encode(), rank)) == (name.encode(), rank)
    assert PageProtocol().read(PageProtocol().write(name, [rank])) == (name, [rank])


def plain_hash(name):
    """The hash as the run folder's documentation gives it."""
    state = len(name)
    for at in range(0, max(min(len(name), 1024), 1), 8):
        state = (state ^ int.from_bytes(name[at : at + 8], "little")) * 0x9E3779B97F4A7C15 % 2**64
        state ^= state >> 32
    return state * 0x9E3779B97F4A7C15 % 2**64 >> 32


def test_a_names_block_depends_on_the_name_alone():
    rng = random.Random(1)
    names = [rng.randbytes(length) for length in [*range(40), 1023, 1024, 1025, 5000]]
    rng.shuffle(names)
    assert block_of(as_names(names)[3:], 97).tolist() == [plain_hash(n) % 97 for n in names[3:]]


@pytest.mark.parametrize("pattern", [b"%d", b"Page_%d", b"https://example.org/wiki/%d/index.html"])
def test_similar_names_spread_evenly(pattern):
    sizes = Counter(block_of(as_names([pattern % n for n in range(64_000)]), 64).tolist())
    assert 850 < min(sizes.values()) <= max(sizes.values()) < 1150


@pytest.mark.parametrize("step", [1, 40_000, 1 << 28])
def test_scatter_keeps_each_row_with_its_key_and_in_order(step):
    keys = np.random.default_rng(1).integers(0, 9, 500, np.uint32) * step
    dealt = dict(scatter(keys, "k", row=np.arange(500)))
    assert list(dealt) == list(range(0, 9 * step, step))
    for key, record in dealt.items():
        assert gather([record], "row", int).tolist() == [n for n in range(500) if keys[n] == key]


def test_an_empty_run_sums_to_zero():
    sums = reduce_runs(np.array([1.0, 2, 4]), np.array([0, 2, 0, 1, 0], np.uint32))
    assert sums.tolist() == [0, 3, 0, 4, 0]
