import os

import pytest

from wikirank import InputError


@pytest.fixture
def parts(tmp_path):
    folder = tmp_path / "_my links [é], #1 $HOME"
    (folder / "_logs").mkdir(parents=True)
    (folder / "part-0").write_text("a\tb\n")
    (folder / "part-1").write_text("b\tc\n")
    (folder / "part-2").touch()
    index = "enwiki-pages-articles-multistream-index1.txt-p1p41242.bz2"
    for name in ("_SUCCESS", ".part-0.crc", "part-0.md5", "SHA256SUMS", "_logs/history", index):
        (folder / name).write_text("x\ty\n")
    return folder


def test_a_folder_is_read_without_its_hidden_and_checksum_files(rank, parts):
    run = rank(parts, iterations=1)
    assert dict(run.ranks()).keys() == {"a", "b", "c"}
    assert run.skipped == {"hidden_and_checksum_files": 6, "empty_files": 1}


def test_so_is_a_glob_whoever_expands_it(rank, parts, tmp_path):
    by_shell = [path for path in parts.iterdir() if path.is_file()]
    parts = parts.rename(tmp_path / "parts")
    assert rank(parts / "*", iterations=1).nodes == 3
    assert rank([parts / path.name for path in by_shell], iterations=1).nodes == 3


def test_a_file_that_is_named_twice_is_read_once(rank, parts):
    assert "duplicate_links" not in rank([parts, parts / "part-0"], iterations=1).skipped


def test_a_hidden_file_is_read_when_it_is_named(rank, parts):
    assert rank(parts / "_SUCCESS", iterations=1).nodes == 2


def test_a_pipe_in_a_folder_is_refused(rank, parts):
    os.mkfifo(parts / "pipe")
    with pytest.raises(InputError, match="pipe: a pipe or device is read only if it is named"):
        rank(parts)


def test_one_missing_input_among_several_is_refused(rank, parts, tmp_path):
    with pytest.raises(InputError, match=r"gone-\*: no such file"):
        rank([parts, tmp_path / "gone-*"])
