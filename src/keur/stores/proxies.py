"""Which proxy the environment names for an address.

httpx can read those variables itself, but it sets up every proxy at once. One that it cannot use,
or an entry in `NO_PROXY` that it cannot read, would then stop requests that need no proxy at all.
"""

import re
from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.request import getproxies

import httpx

from keur.errors import QueryError

_USUAL_PORTS = {"http": 80, "https": 443}


def proxy_for(url: httpx.URL) -> httpx.Proxy | None:
    named = getproxies()
    kind = next((each for each in (url.scheme, "all") if named.get(each)), None)
    exceptions = named.get("no", "").lower().replace(",", " ").split()
    if kind is None or any(_covers(each, url) for each in exceptions):
        return None
    address = named[kind].strip()
    try:
        proxy = httpx.Proxy(address if "://" in address else f"http://{address}")
        if proxy.url.host:
            return proxy
    except (ValueError, httpx.InvalidURL):
        # The error may quote the proxy's password.
        pass
    raise QueryError("answer.bad_proxy", variable=f"{kind.upper()}_PROXY")


def _covers(exception: str, url: httpx.URL) -> bool:
    """An entry is `*`, a domain, an address or a range of addresses, perhaps with a port."""
    name = exception.rpartition("://")[2].rstrip("/")
    if with_port := re.fullmatch(r"(\[.*\]|[^:]*):(\d+)", name):
        name = with_port[1]
        if int(with_port[2]) != (url.port or _USUAL_PORTS.get(url.scheme)):
            return False
    with suppress(ValueError):
        return ip_address(url.host) in ip_network(re.sub(r"[][]", "", name), strict=False)
    return name == "*" or f".{url.host}".endswith(f".{name.lstrip('*.')}")
