"""Hold a run on made-up tables against DuckDB's joins and SciPy's products: TABLES RUN.

Shares no code with the product. It reads only the layout that `generate wiki` writes.
"""

import math
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np
from scipy import sparse

from wikirank import open_run

MAX_L1 = 1e-12
TITLED = r"^\((\d+),(\d+),'((?:[^'\\]|\\.)*)',?(\d|'\w*')?"
LINES = """read_csv($path, columns = {'line': 'text'}, delim = '\t', quote = '', escape = '',
    header = false, auto_detect = false) WHERE line LIKE '(%'"""

ROWS = rf"""
SELECT m.id::bigint AS id, regexp_replace(m.title, '\\(.)', '\1', 'g') AS title, m.fourth
FROM (SELECT regexp_extract(line, $pattern, ['id', 'ns', 'title', 'fourth']) AS m FROM {LINES})
WHERE m.ns = '0'"""
NODES = """
SELECT id, title, (row_number() OVER (ORDER BY id) - 1)::int AS node FROM page WHERE fourth = '0'"""
# Backwards from the articles, so that a loop of redirects is never entered.
ENDS = """
WITH RECURSIVE ends(title, node) AS (
    SELECT title, node FROM nodes
    UNION
    SELECT page.title, node FROM ends JOIN redirect USING (title) JOIN page USING (id)
    WHERE page.fourth = '1' AND redirect.fourth = $$''$$
) SELECT id, node FROM linktarget JOIN ends USING (title)"""
LINKS = f"""
SELECT DISTINCT nodes.node AS source, ends.node AS target
FROM (SELECT string_split(line[2:-3], ',') AS v FROM {LINES})
JOIN nodes ON nodes.id = v[1]::bigint JOIN ends ON ends.id = v[3]::bigint
WHERE nodes.node != ends.node"""


def expected_ranks(tables: Path, iterations: int) -> dict[str, float]:
    def path(table: str) -> dict[str, str]:
        return {"path": str(next(tables.glob(f"*-{table}.sql.gz")))}

    with tempfile.TemporaryDirectory() as spill, duckdb.connect() as db:
        db.execute("SET temp_directory = $spill", {"spill": spill})
        for table in ("page", "redirect", "linktarget"):
            db.execute(f"CREATE TABLE {table} AS {ROWS}", path(table) | {"pattern": TITLED})
        db.execute(f"CREATE TABLE nodes AS {NODES}; CREATE TABLE ends AS {ENDS}")
        names = [name for (name,) in db.execute("SELECT title FROM nodes ORDER BY node").fetchall()]
        sources, targets = db.execute(LINKS, path("pagelinks")).fetchnumpy().values()

    count = len(names)
    degree = np.bincount(sources, minlength=count)
    matrix = sparse.csr_array((1 / degree[sources], (targets, sources)), shape=(count, count))
    ranks = np.full(count, 1 / count)
    for _ in range(iterations):
        ranks = 0.15 / count + 0.85 * (matrix @ ranks + ranks[degree == 0].sum() / count)
    return dict(zip(names, ranks.tolist(), strict=True))


def main(tables: str, folder: str) -> None:
    run = open_run(folder)
    expected = expected_ranks(Path(tables), len(run.iterations))
    distance = math.fsum(abs(rank - expected.pop(name)) for name, rank in run.ranks())
    if expected or not distance <= MAX_L1:
        raise SystemExit(f"wrong ranks: L1 {distance:.1e} from SciPy's, {len(expected)} missing")
    print(f"{distance:.1e}")


if __name__ == "__main__":
    main(*sys.argv[1:])
