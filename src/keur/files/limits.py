"""The limits on input."""

import re
from itertools import accumulate

from keur.errors import KeurError

UNPACKED_BYTES = 100 * 10**9
PACKING_RATIO = 500
# Small files may pack better than PACKING_RATIO without harm.
ALWAYS_UNPACKED_BYTES = 50 * 10**6
ARCHIVE_DEPTH = 3
NESTING = 100
TOKEN_BYTES = 16 * 2**20
"""The parser's own limit on one text, IRI or comment."""
ENTITY_CHARACTERS = 10_000
TABLE_BYTES = 20 * 10**6

DELIVERY_BYTES, UNPACKED_DELIVERY_BYTES = 50 * 10**6, 200 * 10**6
"""Of the files that a supplier tries in the dashboard, all together."""

IMPORT_BYTES = 200 * 10**6

_JSON_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def check_json(text: bytes, name: str) -> None:
    brackets = _JSON_STRING.sub(b"", text).translate(None, _NOT_BRACKETS)
    if max(accumulate(1 if mark in b"[{" else -1 for mark in brackets), default=0) > NESTING:
        raise KeurError("file.too_deep", file=name, limit=NESTING)
