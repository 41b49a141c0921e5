"""A web site on loopback whose pages a test gives as a table."""

from urllib.parse import unquote

from tests.servers.fake import FakeEndpoint


class Site(FakeEndpoint):
    """`pages` has, by path and query, a body or a tuple of status, body and headers."""

    def __init__(self, pages=None):
        super().__init__()
        self.pages, self.base = pages or {}, self.url.removesuffix("/sparql")
        self.respond = self._respond

    @property
    def paths(self):
        return [unquote(each.path) for each in self.requests]

    def _respond(self, request):
        page = self.pages.get(unquote(request.path), (404, "", {}))
        page = page(request) if callable(page) else page
        status, body, headers = page if isinstance(page, tuple) else (200, page, {})
        content = b"" if request.command == "HEAD" else body.encode()
        request.send(status, content, {"Content-Type": "text/turtle", **headers})
