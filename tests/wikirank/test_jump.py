import pytest

from wikirank import InputError
from wikirank.options import Options
from wikirank.planning.jump import read_jump
from wikirank.runners import make_runner

KNOWN = {"a", "é", "New York", "Apollo", "Apollo 11", "#1", "x,y", "Green_tea"}


@pytest.fixture
def shares(tmp_path):
    def read(content, wiki=False):
        (tmp_path / "jump").write_bytes(content if isinstance(content, bytes) else content.encode())
        options = Options(personalize=str(tmp_path / "jump"))
        return read_jump(make_runner("inline", [], False), options, wiki).shares(KNOWN, "DIR")

    return read


@pytest.mark.parametrize(
    "content",
    [
        "a\t3\né\n",
        "a 3\né 1",
        "a,3\r\né,1\r\n,\r\n",
        'name;weight\n"a";1.5\n"é";0.5\n',
        "# seeds\n\na\na\na\né\n",
        "a\t3\né\n".encode("utf-8-sig"),
        "a\t3\r\né\r\n".encode("utf-16"),
        "a\t3\ré\r".encode("cp1252"),
    ],
)
def test_the_ways_that_people_save_a_list(shares, content):
    assert shares(content) == pytest.approx({"a": 0.75, "é": 0.25})


def test_a_whole_line_that_names_a_page_is_that_page(shares):
    assert shares("Apollo 11\nNew York\n#1\nx,y\n") == dict.fromkeys(
        ["Apollo 11", "New York", "#1", "x,y"], 0.25
    )


def test_a_title_may_have_spaces(shares):
    assert shares("Green tea\n", wiki=True) == {"Green_tea": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\nb\nc 2\n", r"graph: 2\n  'b' \(.*jump, line 2\)\n  'c 2'"),
        ("a\t-1\n", "line 1: a weight is a number"),
        ("a\né nan\n", "line 2: a weight is a number"),
        ("a\tmuch\n", "line 1: a weight is a number"),
        ("a\t0\n", "weight above 0"),
        ("\n", "is empty"),
        ("Apollo 11\n", "put a tab"),
    ],
)
def test_what_is_refused(shares, content, message):
    with pytest.raises(InputError, match=message):
        shares(content)


def test_an_unknown_seed_stops_the_run_and_leaves_the_graph_to_use(rank, graph_file, tmp_path):
    with pytest.raises(InputError, match="'nobody'"):
        rank(graph_file, seed_pages=["p1", "nobody"], output=tmp_path / "run")
    assert rank(graph=tmp_path / "run", seed_pages="p1", alpha=1, iterations=1).top[0] == ("p1", 1)
