"""The characters of a title: how they may be written, and which are allowed."""

from __future__ import annotations

import re
import unicodedata
from html.entities import html5
from urllib.parse import unquote

from wikirank.parser.wiki.markup import HTML_TAG

MAX_TITLE_BYTES = 255

_ENTITY = re.compile(r"&(#[0-9]{1,12}|#[xX][0-9a-fA-F]{1,12}|[A-Za-z0-9]+);")
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u202a-\u202e]")
_SPACES = re.compile("[ _\xa0\u1680\u180e\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+")
_ILLEGAL = re.compile(
    r"[\x00-\x1f\x7f#<>\[\]{}|\ufffd]|%[0-9A-Fa-f]{2}|&[^\x00-/:-@\[-`{-\x7f]++;|~~~"
    r"|(?:^|/)\.\.?(?:/|$)|^[:\ufeff]"
)
_ILLEGAL_IN_SECTION = re.compile(r"[\x00-\x1f\x7f{}]")
_URL = re.compile(
    r"(?ai) *+(?:(?:(?:https?|s?ftp|ftps|git|gopher|ircs?|mms|nntp|redis|ssh|svn|telnet"
    r"|worldwind):)?//|(?:bitcoin|geo|magnet|mailto|matrix|news|sips?|sms|tel|urn|xmpp):)"
)


def decode(target: str) -> str:
    """With %C3%A9 and &eacute; as é."""
    if "%" in target:
        target = unquote(target)
    return _ENTITY.sub(_character, target) if "&" in target else target


def tidy(title: str) -> str:
    """In NFC, with one underscore for each run of spaces, and none at the ends."""
    if not title.isascii():
        title = unicodedata.normalize("NFC", _DIRECTION_MARKS.sub("", title))
    elif "  " not in title and "_" not in title:
        return title.strip(" ").replace(" ", "_")
    return _SPACES.sub("_", title).strip("_")


def is_legal(title: str) -> bool:
    """Whether a page can have a tidy title."""
    fits = 0 < len(title.encode(errors="replace")) <= MAX_TITLE_BYTES
    return fits and not _ILLEGAL.search(title)


def written_legally(target: str) -> bool:
    """Whether a link's section is free of markup. A template is taken to give plain text."""
    section = target.partition("#")[2].partition("{{")[0]
    return not (section and (_ILLEGAL_IN_SECTION.search(section) or HTML_TAG.search(section)))


def is_url(target: str) -> bool:
    """Whether it begins as an address does, as even "Tel: X" and "Matrix: Reloaded" do."""
    return bool(_URL.match(unquote(target) if "%" in target else target))


def _character(entity: re.Match[str]) -> str:
    """Unlike a browser, MediaWiki knows no "&copyleft;", and reads no &#150; as Windows would."""
    if not entity[1].startswith("#"):
        return html5.get(entity[1] + ";", entity[0])
    code = int(entity[1][2:], 16) if entity[1][1] in "xX" else int(entity[1][1:])
    is_valid = code in (9, 10) or 0x20 <= code < 0x7F or 0xA0 <= code < 0xD800
    return (
        chr(code) if is_valid or 0xE000 <= code < 0xFFFE or 0xFFFF < code < 0x110000 else "\ufffd"
    )
