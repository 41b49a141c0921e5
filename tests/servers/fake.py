"""An HTTP server whose answers a test can spoil. The true answers come from a real store."""

import socket
import struct
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlencode, urlsplit
from urllib.request import Request as Outgoing
from urllib.request import urlopen

import pyoxigraph


class Request(BaseHTTPRequestHandler):
    def do_POST(self):
        self.body = self.rfile.read(int(self.headers["Content-Length"]))
        self._handle(self.body.decode())

    def do_GET(self):
        self.body = b""
        self._handle(urlsplit(self.path).query)

    do_HEAD = do_GET

    def _handle(self, form):
        self.parameters = {name: values[0] for name, values in parse_qs(form).items()}
        self.query = self.parameters.get("query", "")
        self.server.requests.append(self)
        self.server.open_requests.add(self)
        self.server.most_at_once = max(self.server.most_at_once, len(self.server.open_requests))
        with suppress(OSError):
            self.server.respond(self)

    @property
    def answer(self):
        return self.relayed("json") if self.server.upstream else self._own_answer()

    def relayed(self, form):
        accepted = {"Accept": f"application/sparql-results+{form}"}
        asked = Outgoing(self.server.upstream, urlencode({"query": self.query}).encode(), accepted)
        with urlopen(asked) as response:
            return response.read()

    def _own_answer(self):
        return self.server.store.query(self.query).serialize(
            format=pyoxigraph.QueryResultsFormat.JSON
        )

    def send(self, status=200, body=None, headers=(), length=None):
        body = self.answer if body is None else body
        self.server.open_requests.discard(self)
        self.send_response(status)
        for name, value in {
            "Content-Type": "application/sparql-results+json",
            **dict(headers),
        }.items():
            self.send_header(name, value)
        if length:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def reset(self):
        self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.connection.close()

    def stall(self, trickle=False):
        if trickle:
            self.send(body=b"")
        while not self.server.closing.wait(0.1):
            self.wfile.write(b" " * trickle)

    def log_message(self, *arguments):
        pass


class FakeEndpoint(ThreadingHTTPServer):
    def __init__(self, file=None, upstream=None):
        """It answers from a file, or is a proxy for the endpoint `upstream`."""
        self.upstream = upstream
        super().__init__(("127.0.0.1", 0), Request)
        self.url = f"http://127.0.0.1:{self.server_port}/sparql"
        self.store = pyoxigraph.Store()
        if file:
            self.store.load(path=file)
        self.respond = Request.send
        self.requests, self.open_requests, self.most_at_once = [], set(), 0
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *error):
        self.closing.set()
        self.shutdown()
        self.server_close()
