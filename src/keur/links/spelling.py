"""The ways in which people write one identifier: with `http` or `https`, with or without its
last slash, and with its accents escaped or not.
"""

import re
from collections.abc import Iterable
from urllib.parse import quote, unquote

from keur.rdf import in_both_schemes


def with_other_slash(link: str) -> str | None:
    """None where the link ends in a fragment or a query, since a slash means something there."""
    if "://" not in link or "#" in link or "?" in link:
        return None
    return link.removesuffix("/") if link.endswith("/") else f"{link}/"


def spellings(link: str) -> tuple[str, ...]:
    """The link itself comes first."""
    escaped = re.sub(
        r"[^\0-\x7f]+", lambda letters: quote(letters[0], errors="replace"), _with_accents(link)
    )
    forms = dict.fromkeys([link, _with_accents(link), escaped])
    return in_both_schemes(*forms, *filter(None, map(with_other_slash, forms)))


def _with_accents(link: str) -> str:
    return re.sub(r"(?i)(%[89a-f][0-9a-f])+", lambda escaped: unquote(escaped[0]), link)


def prefix_of(link: str, prefixes: Iterable[str]) -> str:
    """The longest that it has in either scheme. Of two that are as long, the one in its own."""
    fitting = (each for each in prefixes if link.startswith(in_both_schemes(each)))
    return max(fitting, key=lambda each: (len(each.partition(":")[2]), link.startswith(each)))


def in_scheme_of(prefix: str, link: str) -> str:
    return next((each for each in in_both_schemes(link) if each.startswith(prefix)), link)
