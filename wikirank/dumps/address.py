"""Which site we ask, and who we say that we are."""

import os
from dataclasses import dataclass, field
from urllib.parse import SplitResult, unquote_to_bytes, urljoin, urlsplit

from wikirank import __version__
from wikirank.errors import InputError, RunError

WIKIMEDIA = "https://dumps.wikimedia.org"
PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class Address:
    root: str  # with no credentials, so it and every URL made from it may be shown
    credentials: tuple[bytes, bytes] | None = field(repr=False)

    @classmethod
    def of(cls, mirror: str | None) -> "Address":
        text = (os.environ.get("WIKIRANK_MIRROR") or WIKIMEDIA) if mirror is None else mirror
        try:
            parts = urlsplit(text.strip())
            # An @ in the path means that a password with a slash was cut in two.
            if not _origin(parts) or parts.query or parts.fragment or "@" in parts.path:
                raise ValueError
        except ValueError:
            raise InputError(
                f"{'WIKIRANK_MIRROR' if mirror is None else '--mirror'} must be of the form "
                "http[s]://[USER:PASSWORD@]HOST[:PORT][/PATH], with the password percent-encoded"
            ) from None
        login, _, host = parts.netloc.rpartition("@")
        user, password = map(unquote_to_bytes, login.partition(":")[::2])
        root = f"{parts.scheme}://{host}{parts.path.rstrip('/')}"
        return cls(root, (user, password) if login else None)


def redirected(url: str, location: str) -> str:
    """Where a redirect leads, if that is on the same site. It may go from http to https."""
    here = urlsplit(url)
    try:
        there = urlsplit(urljoin(url, location))
        origin = _origin(there)
    except ValueError:
        origin = None
    # Built on our own host, so that no other reading of `location` can lead elsewhere.
    if origin == _origin(here):
        return there._replace(netloc=here.netloc, fragment="").geturl()
    if _origin(here) == ("http", here.hostname, 80) and origin == ("https", here.hostname, 443):
        return there._replace(netloc=here.netloc.removesuffix(":80"), fragment="").geturl()
    where = ascii("{}://{}:{}".format(*origin)) if origin else "what is no web address"
    raise RunError(
        f"{url} redirects off the site, to {where}; --mirror names a site that you trust"
    )


def _origin(parts: SplitResult) -> tuple[str, str, int] | None:
    if parts.scheme not in PORTS or not parts.hostname:
        return None
    return parts.scheme, parts.hostname, parts.port or PORTS[parts.scheme]


def user_agent() -> str:
    """Wikimedia blocks a library's own, and asks for a way to reach whoever downloads."""
    contact = os.environ.get("WIKIRANK_CONTACT", "").strip()
    if not (contact.isascii() and contact.isprintable()):
        raise InputError("WIKIRANK_CONTACT must be one line of ASCII, such as an e-mail address")
    return f"wikirank/{__version__} ({contact or 'PageRank of Wikipedia dumps'})"
