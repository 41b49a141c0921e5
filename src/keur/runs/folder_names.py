"""A dataset's name as the name of its folder, on any system that the workspace may be copied to."""

import re
from collections.abc import Collection, Iterator
from urllib.parse import quote, unquote

from keur.errors import KeurError

_LONGEST_NAME = 200
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def require_fit_name(dataset: str) -> None:
    if (
        not dataset.strip()
        or not dataset.isprintable()
        or len(quote(dataset, safe="")) > _LONGEST_NAME
    ):
        raise KeurError("run.bad_name", name=ascii(dataset)[1:-1][:60])


def folder_name(dataset: str, folders: Collection[str]) -> str:
    """The dataset's own among these folders, or else a name that no system takes for one of them.

    macOS and Windows ignore case, so `books` beside `Books` becomes `%62ooks`.
    """
    require_fit_name(dataset)
    if own := next((each for each in folders if unquote(each) == dataset), None):
        return own
    taken = {each.lower() for each in folders}
    return next(
        each
        for each in _spellings(dataset)
        if not (each.lower() in taken or each.startswith(".") or _RESERVED_ON_WINDOWS.match(each))
    )


def _spellings(dataset: str) -> Iterator[str]:
    """With ever more of its first characters escaped. Windows would drop a last dot."""
    for count in range(len(dataset) + 1):
        start = "".join(f"%{byte:02X}" for byte in dataset[:count].encode())
        yield start + re.sub(r"\.$", "%2E", quote(dataset[count:], safe=""))
