import pytest

from tests.servers.site import Site


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setattr("keur.links.visiting.SECONDS_BETWEEN_REQUESTS", 0)
    robots = "\N{BYTE ORDER MARK}User-agent: *\nDisallow: /id/*private\n"
    with Site({"/id/sound": "", "/doc/page": "", "/robots.txt": robots}) as site:
        site.prefix = f"{site.base}/id/"
        yield site
