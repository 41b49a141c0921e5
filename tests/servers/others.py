"""Oxigraph's server, RDF4J's native store and Blazegraph. `make stores` fetches the last two."""

import json
import re
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode

from pyoxigraph import RdfFormat, parse, serialize

from tests import servers
from tests.servers import CACHE, LIGHT_JAVA, send


class _Server:
    def __init__(self, folder: Path, path: str, command: list[str]) -> None:
        port = servers.free_port()
        self.base = f"http://127.0.0.1:{port}"
        self.url = self.base + path
        command = [each.replace("{port}", str(port)) for each in command]
        self.process = servers.start(command, port, folder)

    def update(self, text: str) -> None:
        form = urlencode({"update": text}).encode()
        send(self.url, form, "application/x-www-form-urlencoded; charset=utf-8")

    def close(self) -> None:
        servers.stop(self.process)


class Oxigraph(_Server):
    program = Path(sys.executable).with_name("oxigraph")

    def __init__(self, folder: Path) -> None:
        super().__init__(folder, "/query", [str(self.program), "serve", "--bind=127.0.0.1:{port}"])

    def hold(self, file: Path) -> None:
        self.update("DROP ALL")
        send(f"{self.base}/store?lenient", file.read_bytes(), "application/trig")

    def update(self, text: str) -> None:
        send(f"{self.base}/update", text.encode(), "application/sparql-update")


class Rdf4j(_Server):
    program = CACHE / "rdf4j/fetched"

    def __init__(self, folder: Path) -> None:
        source = str(Path(__file__).with_name("Rdf4jServer.java"))
        command = [*LIGHT_JAVA, "-cp", f"{CACHE}/rdf4j/*", source, "{port}"]
        super().__init__(folder, "/sparql", command)

    def hold(self, file: Path) -> None:
        send(self.url, file.read_bytes(), "application/trig", "PUT")


class Blazegraph(_Server):
    program = CACHE / "blazegraph/fetched"

    def __init__(self, folder: Path) -> None:
        jetty, war = (str(next(self.program.parent.glob(each))) for each in ("jetty*", "*.war"))
        command = [*LIGHT_JAVA, "-jar", jetty, "--host", "127.0.0.1", "--port", "{port}", war]
        super().__init__(folder, "/sparql", command)
        # It listens before its database is there.
        for _ in range(600):
            with suppress(HTTPError):
                send(self.url, b"query=ASK{}", "application/x-www-form-urlencoded")
                break
            time.sleep(0.1)

    def hold(self, file: Path) -> None:
        self.update("DROP ALL")
        # Its parsers predate today's TriG, and read N-Quads as ASCII, in UTF-16's units.
        parsed = parse(path=file, lenient=True, rename_blank_nodes=True)
        quads = (serialize(parsed, format=RdfFormat.N_QUADS) or b"").decode()
        quads = re.sub(r"_:(?=[0-9a-f]{20})", "_:b", quads)
        escaped = re.sub(r"[^\0-\x7f]", lambda each: json.dumps(each[0])[1:-1], quads)
        send(self.url, escaped.encode(), "text/x-nquads")


class BlazegraphTriples(Blazegraph):
    """In triples mode, as at Wikidata. It has no named graphs."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        settings = (
            "com.bigdata.rdf.sail.namespace=triples\ncom.bigdata.rdf.sail.truthMaintenance=false\n"
        )
        settings += "com.bigdata.rdf.store.AbstractTripleStore.quads=false\n"
        settings += (
            "com.bigdata.rdf.store.AbstractTripleStore.axiomsClass=com.bigdata.rdf.axioms.NoAxioms"
        )
        send(f"{self.base}/namespace", settings.encode(), "text/plain")
        self.url = f"{self.base}/namespace/triples/sparql"

    def hold(self, file: Path) -> None:
        self.update("DELETE WHERE { ?s ?p ?o }")
        send(self.url, file.read_bytes(), "text/turtle")
