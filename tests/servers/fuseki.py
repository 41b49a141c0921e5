"""Apache Jena Fuseki with a TDB2 database. `make jars` fetches it."""

import subprocess
import urllib.request
from pathlib import Path

from tests import servers

JARS = servers.CACHE / "fuseki"
_SETTINGS = """
PREFIX fuseki: <http://jena.apache.org/fuseki#>
PREFIX tdb2: <http://jena.apache.org/2016/tdb#>
[] a fuseki:Service ;
  fuseki:name "catalogue" ;
  fuseki:endpoint [ fuseki:operation fuseki:query ; fuseki:name "sparql" ],
    [ fuseki:operation fuseki:shacl ; fuseki:name "shacl" ],
    [ fuseki:operation fuseki:update ], [ fuseki:operation fuseki:gsp-rw ] ;
  fuseki:dataset [ a tdb2:DatasetTDB2 ; tdb2:location "database" ] .
"""
_MEDIA_TYPES = {".ttl": "text/turtle", ".trig": "application/trig"}


def java(main: str, *arguments: object, memory: str = "") -> list[str]:
    command = ["java", f"-Xmx{memory}"] if memory else servers.LIGHT_JAVA
    return [*command, "-cp", f"{JARS}/*", main, *map(str, arguments)]


def bulk_load(database: Path, file: Path) -> None:
    command = java("tdb2.tdbloader", f"--loc={database}", file, memory="4g")
    subprocess.run(command, check=True, capture_output=True)


class Fuseki:
    program = JARS / "fetched"

    def __init__(self, folder: Path, *options: str, port: int = 0, memory: str = "") -> None:
        """Serves the database in `folder/database`."""
        port = port or servers.free_port()
        self.base = f"http://127.0.0.1:{port}/catalogue"
        self.url = f"{self.base}/sparql"
        (folder / "fuseki.ttl").write_text(_SETTINGS)
        arguments = ["--localhost", f"--port={port}", "--config=fuseki.ttl", "--quiet", *options]
        command = java("org.apache.jena.fuseki.main.cmds.FusekiMainCmd", *arguments, memory=memory)
        self.process = servers.start(command, port, folder)

    def hold(self, file: Path) -> None:
        """Hold this file and nothing else."""
        self.update("DROP ALL")
        servers.send(self.base, file.read_bytes(), _MEDIA_TYPES[file.suffix])

    def update(self, text: str) -> None:
        servers.send(self.base, text.encode(), "application/sparql-update")

    def dump(self) -> bytes:
        request = urllib.request.Request(self.base, headers={"Accept": "application/n-quads"})
        with urllib.request.urlopen(request) as answer:
            return bytes(answer.read())

    def close(self) -> None:
        servers.stop(self.process)
