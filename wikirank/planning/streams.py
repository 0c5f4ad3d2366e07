"""What a caller gave as INPUT, as paths and patterns."""

from collections.abc import Iterator
from contextlib import contextmanager

from wikirank.errors import InputError
from wikirank.parser.declare import PATH, as_list
from wikirank.planning.request import Request


@contextmanager
def as_paths(request: Request) -> Iterator[list[str] | None]:
    """The paths as they were typed, or None if there is no INPUT."""
    if request.inputs is None:
        yield None
        return
    try:
        paths = list(map(PATH.accept, as_list(request.inputs)))
    except (TypeError, ValueError):
        raise InputError(f"inputs must be paths, not {request.inputs!r}") from None
    if not paths:
        raise InputError("the list of inputs is empty")
    yield paths
