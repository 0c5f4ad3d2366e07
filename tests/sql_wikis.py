"""Small random wikis, their SQL dumps, and what they mean. Shares no code with the product."""

import bz2
import gzip
import random
from collections import Counter
from dataclasses import dataclass

PIECES = ["'", "''", "\\", "\\\\", "),(", "');", "(", ")", ",", '"', "NULL", "\\n", "é", "漢", "😀"]
PIECES += ["a", "B", "_", "0x41", "--", "/*", "\x1a", "%", "),_(", "INSERT_INTO_`page`_VALUES_("]
PREFIXES = {0: "", 1: "Talk:", 14: "Category:"}
ESCAPES = {b"\\": b"\\\\", b"'": b"\\'", b'"': b'\\"', b"\n": b"\\n", b"\r": b"\\r"}
ESCAPES |= {b"\0": b"\\0", b"\x1a": b"\\Z"}
STYLES = ("long lines", "a row a line", "mysql 8", "hex")


def literal(value, style="long lines"):
    if value is None or isinstance(value, int | float):
        return b"NULL" if value is None else b"%a" % value
    data = value if isinstance(value, bytes) else value.encode()
    if style == "hex" and data:
        return b"0x" + data.hex().upper().encode()
    text = b"".join(ESCAPES.get(bytes([byte]), bytes([byte])) for byte in data)
    return b"_binary " * (style == "mysql 8") + b"'%b'" % text


def dump(table, columns, rows, style="long lines", database="xxwiki", per_insert=7):
    """A column that ends with ? may be NULL."""
    declared = ",\n".join(
        f"  `{name.rstrip('?')}` blob {'DEFAULT' if '?' in name else 'NOT'} NULL"
        for name in columns
    )
    text = (
        f"-- MySQL dump 10.19\n--\n-- Host: db1    Database: {database}\n\n"
        f"DROP TABLE IF EXISTS `{table}`;\nCREATE TABLE `{table}` (\n{declared},\n"
        f"  PRIMARY KEY (`{columns[0]}`)\n) ENGINE=InnoDB;\n\nLOCK TABLES `{table}` WRITE;\n"
    ).encode()
    rows = [b"(%b)" % b",".join(literal(value, style) for value in row) for row in rows]
    gap, joint = (b"\n", b",\n") if style == "a row a line" else (b" ", b",")
    for at in range(0, len(rows), per_insert):
        values = joint.join(rows[at : at + per_insert])
        text += b"INSERT INTO `%b` VALUES%b%b;\n" % (table.encode(), gap, values)
    return text + b"UNLOCK TABLES;\n\n-- Dump completed on 2026-01-02  3:04:05\n"


@dataclass
class Wiki:
    pages: dict  # id -> (namespace, title, is_redirect)
    redirects: dict  # id -> (namespace, title, interwiki)
    targets: dict  # id -> (namespace, title)
    links: list  # (page id, target id)
    categories: list  # likewise
    items: dict  # page id -> item

    def write(self, folder, by_id=True, style="long lines", packing="", database="xxwiki", seed=0):
        """With the columns and the rows in a random order."""
        rng, junk = random.Random(seed), b"\xff\0\n\r'),(\t\\"
        tables = {
            "page": (
                ["page_id", "page_namespace", "page_title", "page_is_redirect", "page_random"],
                [(n, ns, title, int(mark), 0.5) for n, (ns, title, mark) in self.pages.items()],
            ),
            "redirect": (
                ["rd_from", "rd_namespace", "rd_title", "rd_interwiki?", "rd_fragment?"],
                [(n, *to, junk) for n, to in self.redirects.items()],
            ),
            "page_props": (
                ["pp_page", "pp_propname", "pp_value"],
                [(n, "wikibase_item", item) for n, item in self.items.items()]
                + [(n, "defaultsort", junk) for n in self.pages],
            ),
        }
        if by_id:
            targets = [(n, *to) for n, to in self.targets.items()]
            tables["linktarget"] = ["lt_id", "lt_namespace", "lt_title"], targets
            links = [(page, rng.choice([0, 1]), to) for page, to in self.links]
            tables["pagelinks"] = ["pl_from", "pl_from_namespace", "pl_target_id"], links
            categories = [(page, junk, to) for page, to in self.categories]
            tables["categorylinks"] = ["cl_from", "cl_sortkey", "cl_target_id"], categories
        else:
            links = [
                (page, *self.targets[to], None) for page, to in self.links if to in self.targets
            ]
            tables["pagelinks"] = ["pl_from", "pl_namespace", "pl_title", "pl_target_id?"], links
            categories = [(page, self.targets[to][1], junk) for page, to in self.categories]
            tables["categorylinks"] = ["cl_from", "cl_to", "cl_sortkey"], categories

        folder.mkdir(exist_ok=True)
        pack = {"": bytes, ".gz": gzip.compress, ".bz2": bz2.compress}[packing]
        for table, (columns, rows) in tables.items():
            order = rng.sample(range(len(columns)), len(columns))
            rows = [[row[n] for n in order] for row in rng.sample(rows, len(rows))]
            text = dump(table, [columns[n] for n in order], rows, style, database)
            (folder / f"{database}-20260101-{table}.sql{packing}").write_bytes(pack(text))
        return folder

    def meaning(self, ranked=(0,), keep_red=False, keep_self=False, wikidata=False):
        """The graph, as name -> names; each redirect's end; and why links were dropped."""
        ours = {n: page for n, page in self.pages.items() if page[0] in ranked}
        ids = {(ns, title): n for n, (ns, title, _) in ours.items()}

        def name(ns, title):
            return self.items.get(ids[ns, title]) if wikidata else PREFIXES[ns] + title

        def end(key):
            for _ in range(len(ours) + 1):
                if key not in ids:
                    return (name(*key), None) if keep_red else (None, "red_links")
                if not ours[ids[key]][2]:
                    return name(*key), "links_to_pages_without_item"
                *to, interwiki = self.redirects.get(ids[key], (None, None, None))
                if interwiki or (key := tuple(to))[0] not in ranked:
                    break
            return None, "links_to_broken_redirects"

        def follow(page, target):
            if page not in ours:
                known = page in self.pages
                return None, "links_from_other_namespaces" if known else "links_from_missing_pages"
            if ours[page][2]:
                return None, "links_from_redirects"
            if not name(*ours[page][:2]):
                return None, "links_from_pages_without_item"
            if target not in self.targets:
                return None, "links_to_missing_targets"
            if self.targets[target][0] not in ranked:
                return None, "links_to_other_namespaces"
            return end(self.targets[target])

        graph = {name(ns, title): set() for ns, title, mark in ours.values() if not mark}
        graph.pop(None, None)
        dropped = Counter()
        for page, target in self.links + self.categories * (14 in ranked):
            to, reason = follow(page, target)
            if not to:
                dropped[reason] += 1
            elif to == (source := name(*ours[page][:2])) and not keep_self:
                dropped["self_links"] += 1
            else:
                dropped["duplicate_links"] += to in graph[source]
                graph[source].add(to)
                graph.setdefault(to, set())
        ends = {
            PREFIXES[ns] + title: end((ns, title))[0] for ns, title, mark in ours.values() if mark
        }
        return graph, {alias: to for alias, to in ends.items() if to in graph}, +dropped


def random_wiki(seed, size=60, largest_id=500):
    """With awkward titles, chains and loops of redirects, and tables that disagree."""
    rng = random.Random(seed)
    titles = {"".join(rng.choices(PIECES, k=rng.randint(1, 4))) for _ in range(size)} | {"NULL"}
    keys = [(ns, title) for title in sorted(titles) for ns in {rng.choice([0, 0, 1, 14]), 0}]
    page_ids, target_ids = (rng.sample(range(1, largest_id), len(keys) + 3) for _ in range(2))
    pages = {
        n: (*key, rng.random() < 0.35)
        for n, key in zip(page_ids, keys, strict=False)
        if rng.random() < 0.8
    }
    redirects = {
        n: (*rng.choice(keys), rng.choice(["", "", "", "", None, "en"]))
        for n in page_ids
        if rng.random() < (0.95 if n in pages and pages[n][2] else 0.1)
    }
    targets = dict(zip(target_ids, keys, strict=False))
    links = {(rng.choice(page_ids), rng.choice(target_ids)) for _ in range(12 * size)}
    categories = {(rng.choice(page_ids), n) for n, key in targets.items() if key[0] == 14}
    items = {n: f"Q{rng.randint(1, size)}" for n in page_ids if rng.random() < 0.85}
    return Wiki(pages, redirects, targets, sorted(links), sorted(categories), items)
