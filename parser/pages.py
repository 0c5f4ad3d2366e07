"""Gather pages that are read one at a time into a Batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pyarrow as pa

from wikirank.parser.model import Batch

MEMO_ENTRIES = 1 << 16
MEMO_KEY_LENGTH = 512

Value = TypeVar("Value")


class Memo(dict[str, Value]):
    """A function's recent results. Most links repeat, and a hit runs no Python statement."""

    def __init__(self, function: Callable[[str], Value]) -> None:
        self._function = function

    def __missing__(self, key: str) -> Value:
        value = self._function(key)
        if len(self) >= MEMO_ENTRIES:
            self.clear()
        if len(key) <= MEMO_KEY_LENGTH:
            self[key] = value
        return value


class Pages:
    """The pages and redirects of one block."""

    def __init__(self, versioned: bool = False) -> None:
        """If `versioned`, a name may occur again, here or in any other block."""
        self._versioned = versioned
        self._versions: list[int] = []
        self._redirect_versions: list[int] = []
        self._names: list[str] = []
        self._degrees: list[int] = []
        self._links: list[str] = []
        self._redirects: list[str] = []
        self._redirect_targets: list[str] = []

    def add(self, name: str, links: list[str], version: int = 0) -> None:
        """Add a page."""
        self._versions.append(version)
        self._names.append(name)
        self._degrees.append(len(links))
        self._links += links

    def add_redirect(self, name: str, target: str, version: int = 0) -> None:
        """Add a name that stands for another."""
        self._redirect_versions.append(version)
        self._redirects.append(name)
        self._redirect_targets.append(target)

    def batch(self) -> Batch:
        """All that was added."""
        names = pa.array(self._names, pa.string())
        redirects = bool(self._redirects)
        degrees = np.array(self._degrees, np.intp)
        batch = Batch(
            sources=names.take(np.repeat(np.arange(len(names)), degrees)),
            targets=pa.array(self._links, pa.string()),
            pages=names,
            redirects=pa.array(self._redirects, pa.string()) if redirects else None,
            redirect_targets=pa.array(self._redirect_targets, pa.string()) if redirects else None,
        )
        if not self._versioned:
            return batch
        return batch._replace(
            degrees=degrees,
            versions=np.array(self._versions, np.uint64),
            redirect_versions=np.array(self._redirect_versions, np.uint64) if redirects else None,
        )
