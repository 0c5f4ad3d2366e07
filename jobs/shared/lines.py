"""The records that are text. No name holds a tab or a line end."""

import json
from typing import Any


class RankProtocol:
    """`name<TAB>rank`, with the shortest digits that read back as the same float."""

    @staticmethod
    def read(line: bytes) -> tuple[bytes, float]:
        name, _, rank = line.partition(b"\t")
        return name, float(rank)

    @staticmethod
    def write(name: bytes, rank: float) -> bytes:
        return b"%b\t%a" % (name, rank)


class PageProtocol:
    """`"name"<TAB>JSON`. mrjob's own escapes accents, and may pick a library that rounds."""

    _encode = json.JSONEncoder(ensure_ascii=False).encode

    def read(self, line: bytes) -> tuple[str, Any]:
        name, value = line.decode().split("\t")
        return json.loads(name), json.loads(value)

    def write(self, name: str, value: Any) -> bytes:
        return f"{self._encode(name)}\t{self._encode(value)}".encode()


def best_first(page: tuple[bytes, float]) -> tuple[float, bytes]:
    """The order of a ranking: by falling rank, then by name."""
    return -page[1], page[0]
