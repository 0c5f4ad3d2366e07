import decimal
import gzip
import io
import itertools
import random
import uuid

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.parser.reading import Result, read, read_well, source_of
from tests.parser.test_archive import zipped
from wikirank.parser import splits
from wikirank.parser.model import ParseError
from wikirank.parser.parquet import rows

LINKS = [("1", "2"), ("2", "30000000000")]


def parquet(columns, **how):
    file = io.BytesIO()
    pq.write_table(columns if isinstance(columns, pa.Table) else pa.table(columns), file, **how)
    return file.getvalue()


@pytest.mark.parametrize(
    "kind",
    [
        *(pa.string(), pa.large_string(), pa.binary(), pa.dictionary(pa.int8(), pa.string())),
        *(pa.int64(), pa.uint64(), pa.float64(), pa.decimal128(20, 0), pa.decimal128(20, 2)),
    ],
    ids=str,
)
def test_names_of_any_type_are_spelt_alike(kind):
    sources, targets = (pa.array(column).cast(kind) for column in zip(*LINKS, strict=True))
    assert read_well(parquet({"a": sources, "b": targets})).links == LINKS


def test_uuids_are_spelt_as_usual():
    ids = [uuid.UUID(int=random.Random(n).getrandbits(128)) for n in range(3)]
    column = pa.array([*(each.bytes for each in ids), None], pa.binary(16))
    result = read(parquet({"a": column[:3], "b": column[1:]}))
    assert result.links == list(itertools.pairwise(map(str, ids)))
    assert result.tally.malformed == 1


def test_names_are_exact():
    names = [" a ", "#b", '"c"', "null", "\uff01", "d,e"]
    assert read_well(parquet({"a": names, "b": names})).links == [(n, n) for n in names]


@pytest.mark.parametrize("bad", [None, b"", b"a\tb", b"a\n", b"\r", b"\xef\xbb\xbfa", b"\xff", 0.5])
def test_what_is_no_name_is_malformed(bad):
    column = pa.array([1, bad, 3]) if bad == 0.5 else pa.array([b"1", bad, b"3"]).view(pa.string())
    result = read(parquet({"a": ["x", "y", "z"], "b": column}))
    assert result.links == [("x", "1"), ("z", "3")]
    assert [(row, cause[:10]) for row, cause in result.problems] == [(2, "the target")]


def test_every_malformed_row_is_counted_once():
    tally = read(parquet({"a": [None] * 9 + [1], "b": [None] * 9 + [2]})).tally
    assert (tally.malformed, tally.records, tally.lines) == (9, 1, 10)


TABLE = {
    "n": [decimal.Decimal("0.5"), decimal.Decimal(2), decimal.Decimal(3)],
    "dst": ["b", "c", "c"],
    "tags": [[1], [], None],
    "src": ["a", "b", "c"],
    "live": [True, False, None],
    "weight": ["1", " 2e0", "4"],
}


@pytest.mark.parametrize(
    ("options", "links"),
    [
        ({}, [("a", "b"), ("b", "c"), ("c", "c")]),
        ({"source": "dst", "target": "4", "where": ["live=True"]}, [("b", "a")]),
        ({"weight": "n", "where": ["dst=c", "live="]}, [("c", "c", 3)]),
        ({"weighted": True, "where": ["n=2.0"]}, [("b", "c", 2)]),
        (
            {"undirected": True, "weight": "n", "where": ["dst=c"]},
            [("b", "c", 2), ("c", "b", 2), ("c", "c", 3)],
        ),
    ],
)
def test_columns_are_chosen_as_in_a_csv(options, links):
    result = read_well(parquet(TABLE), **options)
    assert sorted(result.links) == links
    assert result.tally.records + result.tally.skipped["rows_not_matching"] == 3


@pytest.mark.parametrize("weight", [None, -1, float("inf"), float("nan")])
def test_a_bad_weight_is_malformed(weight):
    result = read(parquet({"a": [1, 2], "b": [2, 3], "c": [weight, 1.5]}), weighted=True)
    assert (result.links, result.tally.malformed) == ([("2", "3", 1.5)], 1)


def test_columns_of_one_title_are_told_apart():
    table = pa.table([[1], [2]], names=["Person.id", "Person.id"])
    assert read_well(parquet(table)).links == [("1", "2")]


def test_a_guess_among_columns_is_warned_of():
    stored = parquet({"id": [1], "x": [2], "y": [3]})
    assert "--source and --target" in source_of(stored).warnings[0]
    assert not source_of(stored, source="x", target="y").warnings
    assert not source_of(parquet({"a": [1], "b": [2], "__index_level_0__": [7]})).warnings


def test_a_float_that_may_be_a_rounded_id_is_malformed():
    result = read(parquet({"a": [1, 2], "b": [2.0**53 - 1, float(2**53 + 1)]}))
    assert (result.links, result.tally.malformed) == ([("1", str(2**53 - 1))], 1)


def test_a_list_is_refused():
    with pytest.raises(ParseError, match="the column 'links' holds no single names"):
        source_of(parquet({"page": ["a"], "links": [["b"]]}))


def test_in_an_export_a_row_with_no_target_is_a_page():
    table = pa.table({"source": ["a", "c"], "target": ["b", None], "weight": [2.0, None]})
    result = read_well(parquet(table.replace_schema_metadata({"wikirank": "1"})), weighted=True)
    assert (result.links, result.pages) == ([("a", "b", 2)], {"a", "c"})


@pytest.mark.parametrize("pack", [gzip.compress, lambda stored: zipped({"a.parquet": stored})])
def test_a_packed_file(tmp_path, pack):
    size = (tmp_path / "file").write_bytes(stored := pack(parquet({"a": [1], "b": [2]})))
    blocks = splits.read_split(str(tmp_path / "file"), source := source_of(stored), 0, size)
    assert Result(source).add(blocks).links == [("1", "2")]


def test_any_partition_gives_every_row_group_once(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "LINE_BYTES", 64)
    rng, path = random.Random(0), tmp_path / "file"
    size = path.write_bytes(parquet({"a": range(100), "b": range(1, 101)}, row_group_size=7))
    source = source_of(path.read_bytes())
    for cuts in ([size // 2], *(sorted(rng.choices(range(size), k=k)) for k in (3, 30))):
        result, most = Result(source), 0
        for start, end in itertools.pairwise([0, *cuts, size]):
            before = len(result.links)
            result.add(splits.read_split(str(path), source, start, end))
            most = max(most, len(result.links) - before)
        assert result.links == [(str(n), str(n + 1)) for n in range(100)]
        assert most < 70


def test_a_cut_or_damaged_file_fails():
    stored = parquet({"a": ["Alpha"], "b": ["Beta"]}, write_page_checksum=True)
    cut = [stored[:size] for size in range(5, len(stored), 13)]
    for content in [*cut, stored.replace(b"Alpha", b"Alpho", 1)]:
        with pytest.raises(ParseError, match="the-file: the Parquet file is truncated or corrupt"):
            read(content)
