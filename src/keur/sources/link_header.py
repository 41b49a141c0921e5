"""Reads the `Link` header of RFC 8288. httpx's own reading fails on several legal forms."""

import re
from collections.abc import Iterator

_PARAMETER = re.compile(r"""\s*;\s*([^\s=;,]*)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"|([^;,]*)))?""")
_LINK = re.compile(rf"<([^>]*)>((?:{_PARAMETER.pattern})*+)")
_REGISTRY = "http://www.iana.org/assignments/relation/"


def links_to(relation: str, header: str) -> Iterator[str]:
    for address, parameters, *_ in _LINK.findall(header):
        # Of a parameter that is repeated, the first counts.
        found = reversed(_PARAMETER.findall(parameters))
        named = {name.lower(): quoted or bare.strip("' ") for name, quoted, bare in found}
        if {relation, _REGISTRY + relation} & set(named.get("rel", "").lower().split()):
            yield address.strip()
