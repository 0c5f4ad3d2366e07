"""The names that look like a mistyped one: a coarse sieve over all, then difflib over the few."""

import unicodedata
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from heapq import nlargest

import numpy as np
import pyarrow.compute as pc

from wikirank.jobs.shared.records import Array, Column, text_of

SIEVED = 300
SHOWN = 5
ALIKE = 0.6


def near_matches(typed: Sequence[str], names: Iterable[Column]) -> dict[str, list[str]]:
    best: dict[str, list[tuple[float, str]]] = {text: [] for text in typed}
    for column in filter(len, names):
        folded, bounds = text_of(pc.utf8_lower(column))
        pairs = _pairs(bytes(folded))
        for text in typed:
            scores = _shared_pairs(text, pairs, bounds)
            rows = np.argpartition(-scores, min(SIEVED, len(scores) - 1))[:SIEVED]
            found = zip(scores[rows].tolist(), column.take(rows).to_pylist(), strict=True)
            best[text] = nlargest(SIEVED, [*best[text], *found])
    return {text: _closest(text, [name for _, name in found]) for text, found in best.items()}


def _pairs(text: bytes) -> Array:
    """Each byte with the next, as one number."""
    padded = text.replace(b"_", b" ") + bytes(2)
    return np.ndarray(len(padded) - 1, "<u2", padded, strides=(1,)).astype(np.intp)


def _shared_pairs(text: str, pairs: Array, bounds: Array) -> Array:
    """Dice's coefficient, near enough, of the text with each of the names between the bounds."""
    own = _pairs(text.lower().encode())[:-2]
    is_own = np.zeros(1 << 16, np.int32)
    is_own[own] = 1
    so_far = np.concatenate([[0], is_own.take(pairs).cumsum(dtype=np.int32)])
    shared = so_far[bounds[1:] - 1] - so_far[bounds[:-1]]
    return np.minimum(shared, len(own)) / (len(own) + np.diff(bounds))


def _closest(text: str, names: list[str]) -> list[str]:
    def likeness(name: str) -> float:
        ratio = SequenceMatcher(None, _plain(name), _plain(text)).ratio()
        is_part = len(text) > 2 and _plain(text) in _plain(name)
        return ALIKE + (1 - ALIKE) * ratio if is_part else ratio

    scored = sorted((-likeness(name), name) for name in names)
    return [name for score, name in scored[:SHOWN] if -score >= ALIKE]


def _plain(name: str) -> str:
    """Without case, accents or underscores."""
    letters = unicodedata.normalize("NFKD", name[:200].casefold().replace("_", " "))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
