"""The ways in which people write one identifier: with `http` or `https`, and with or without its
last slash.
"""

from collections.abc import Iterable

_OTHER_SCHEME = {"http": "https", "https": "http"}


def in_both_schemes(*links: str) -> tuple[str, ...]:
    """Those that were given come first."""
    parts = (each.partition("://") for each in links)
    others = (
        f"{_OTHER_SCHEME[scheme]}://{rest}" for scheme, _, rest in parts if scheme in _OTHER_SCHEME
    )
    return tuple(dict.fromkeys([*links, *others]))


def with_other_slash(link: str) -> str | None:
    """None where the link ends in a fragment or a query, since a slash means something there."""
    if "://" not in link or "#" in link or "?" in link:
        return None
    return link.removesuffix("/") if link.endswith("/") else f"{link}/"


def spellings(link: str) -> tuple[str, ...]:
    """The link itself comes first."""
    return in_both_schemes(*filter(None, [link, with_other_slash(link)]))


def prefix_of(link: str, prefixes: Iterable[str]) -> str:
    """The longest that it has in either scheme. Of two that are as long, the one in its own."""
    fitting = (each for each in prefixes if link.startswith(in_both_schemes(each)))
    return max(fitting, key=lambda each: (len(each.partition(":")[2]), link.startswith(each)))


def in_scheme_of(prefix: str, link: str) -> str:
    return next((each for each in in_both_schemes(link) if each.startswith(prefix)), link)
