"""Apache Jena Fuseki with a TDB2 database. `make jars` fetches it."""

import shutil
import subprocess
import urllib.request
from pathlib import Path

from tests import servers

JARS = Path(__file__).parents[2] / ".cache" / "fuseki"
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


def is_installed() -> bool:
    return bool(shutil.which("java")) and any(JARS.glob("jena-fuseki-main-*.jar"))


def java(main: str, *arguments: object, memory: str = "") -> list[str]:
    """Without `memory`, it is set up for small data: quick to start, and light on the CPU."""
    tuning = [f"-Xmx{memory}"] if memory else ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
    return ["java", *tuning, "-cp", f"{JARS}/*", main, *map(str, arguments)]


def bulk_load(database: Path, file: Path) -> None:
    command = java("tdb2.tdbloader", f"--loc={database}", file, memory="4g")
    subprocess.run(command, check=True, capture_output=True)


class Fuseki:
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
        self._post(file.read_bytes(), _MEDIA_TYPES[file.suffix])

    def update(self, text: str) -> None:
        self._post(text.encode(), "application/sparql-update")

    def close(self) -> None:
        servers.stop(self.process)

    def _post(self, body: bytes, media_type: str) -> None:
        request = urllib.request.Request(self.base, body, {"Content-Type": media_type})
        urllib.request.urlopen(request).close()
