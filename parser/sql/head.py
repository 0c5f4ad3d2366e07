"""What a dump's head and name tell, and which of a run's dumps are read. Before any job starts."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from wikirank.parser.model import Description, ParseError, Source
from wikirank.parser.sql.layouts import CATEGORY, LINK_TABLES, layout_of

if TYPE_CHECKING:
    from wikirank.parser.options import ReadOptions

LAST_LINE = b"-- Dump completed"

_BANNER = re.compile(r"\s*(/\*.*\n\s*)*-- (MySQL|MariaDB) dump ")
_BARE = re.compile(r"(?>\s+|--.*|/\*.*|(?:DROP TABLE|SET) .*;)*+CREATE TABLE [^\n]*`\w+` \(")
_CREATE = re.compile(r"^CREATE TABLE [^`\n]*`([^`\n]+)` \(\r?\n(.*?)^\)", re.M | re.S)
_COLUMN = re.compile(r"^\s*`([^`]+)` (.*)", re.M)
_DATABASE = re.compile(r"^-- Host: .*\bDatabase: (\S+)", re.M)
_HEX = re.compile(r"\bVALUES\s*\((?:[^'()]|'(?:[^'\\]|\\.)*+')*?,0x")
_FILE_NAME = re.compile(r"(?:(\w+)-)?(\d{8}|latest)-\w+\.sql[^/]*$")
_DATABASE_NAME = re.compile(
    r"([a-z]{2,3}(?:_[a-z]+)*|simple)(wiki|wiktionary|wiki(?:books|news|quote|source|versity|voyage))"
)


def recognises(head: str) -> bool:
    """Whether this is the beginning of a file that mysqldump wrote."""
    return bool(_BANNER.match(head) or _BARE.match(head))


def describe(name: str, head: str, options: ReadOptions) -> Description:
    """Of any table: `choose` judges those that are needed."""
    if not (create := _CREATE.search(head)):
        raise ParseError(
            f"{name}: the SQL dump has no whole CREATE TABLE to name its columns; "
            "it is cut off, or was made with --no-create-info"
        )
    columns = dict(_COLUMN.findall(create[2]))
    named = _FILE_NAME.search(name)
    stated = _DATABASE.search(head, 0, create.start())
    database = stated[1] if stated else named and named[1]
    settings: dict[str, Any] = {
        "table": create[1],
        "database": database,
        "date": named and named[2],
        "columns": list(columns),
        "nullable": [column for column, kind in columns.items() if "NOT NULL" not in kind],
        "hex": bool(_HEX.search(head, create.end(), create.end() + 8192)),
        "ranked": sorted(set(options.namespaces)),
    }
    if url := _article_url(database or "", options.names):
        settings["article_url"] = url
    warnings = []
    if settings["date"] == "latest" and create[1] == "page":
        warnings.append("tables from latest/ can be of different dates; take a dated set")
    summary = "SQL tables" + (f" of {database}" if database else "")
    return Description("sql", summary, settings, warnings)


def check_ending(tail: bytes, source: Source) -> None:
    """Refuse a plain file that is cut. A packed one shows it only when it is read."""
    if not source.compression and LAST_LINE not in tail.replace(b"\0", b""):
        raise ParseError(
            f"{source.name} is cut off: it does not end with {LAST_LINE.decode()!r}; fetch it again"
        )


def choose(sources: list[Source], options: ReadOptions) -> list[Source]:
    """The dumps that the graph is made from."""
    needed = ["page", "pagelinks", "redirect"]
    needed += ["categorylinks"] * (CATEGORY in options.namespaces)
    needed += ["page_props"] * (options.names == "wikidata")
    wikis = defaultdict(list)
    for source in sources:
        if source.settings["table"] in (*needed, "linktarget"):
            wikis[source.settings["database"]].append(source)
    if len(wikis) > 1 and options.names != "wikidata":
        one, other, *_ = (f"{each[0].name} is of {wiki}" for wiki, each in wikis.items())
        raise ParseError(
            f"the tables are of different wikis: {one}, and {other}. "
            "Give one wiki's, or rank them as one graph with --names wikidata"
        )
    if not wikis:
        raise _missing(needed, sources[0])
    chosen = {each.name for tables in wikis.values() for each in _of_one_wiki(tables, needed)}
    return [source for source in sources if source.name in chosen]


def _of_one_wiki(sources: list[Source], needed: list[str]) -> list[Source]:
    dated = {source.settings["date"]: source for source in sources if source.settings["date"]}
    if len(dated) > 1:
        one, other, *_ = (f"{source.name} is of {date}" for date, source in dated.items())
        raise ParseError(f"the tables are of different dates: {one}, and {other}. Give one date's")
    tables: dict[str, Source] = {}
    for source in sources:
        table = source.settings["table"]
        if (first := tables.setdefault(table, source)) is not source:
            raise ParseError(f"{first.name} and {source.name} are both `{table}`; give only one")

    links = [tables[table] for table in LINK_TABLES if table in tables]
    if any("target" in layout_of(each, "linktarget" in tables) for each in links):
        needed = [*needed, "linktarget"]
    if missing := [table for table in needed if table not in tables]:
        raise _missing(missing, next(iter(dated.values()), sources[0]))
    for table in needed:
        layout_of(tables[table], "linktarget" in needed)
    return [tables[table] for table in needed]


def _missing(tables: list[str], beside: Source) -> ParseError:
    wiki, date = beside.settings["database"] or "WIKI", beside.settings["date"] or "DATE"
    files = ", ".join(f"{wiki}-{date}-{table}.sql.gz" for table in tables)
    return ParseError(
        f"missing table{'s' * (len(tables) > 1)} beside {beside.name}: {', '.join(tables)}. "
        f"Get {files} from https://dumps.wikimedia.org/{wiki}/{date}/, and give all as INPUT"
    )


def _article_url(database: str, names: str) -> str | None:
    if names == "wikidata":
        return "https://www.wikidata.org/wiki/"
    if not (found := _DATABASE_NAME.fullmatch(database)):
        return None
    project = "wikipedia" if found[2] == "wiki" else found[2]
    return f"https://{found[1].replace('_', '-')}.{project}.org/wiki/"
