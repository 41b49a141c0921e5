"""Apache Jena Fuseki with a TDB2 database. `make jars` fetches it."""

import shutil
import subprocess
import urllib.request
from pathlib import Path

from tests import servers

JARS = Path(__file__).parents[2] / ".cache" / "fuseki"
_MEDIA_TYPES = {".ttl": "text/turtle", ".trig": "application/trig"}


def is_installed() -> bool:
    return bool(shutil.which("java")) and any(JARS.glob("jena-fuseki-main-*.jar"))


def java(main: str, *arguments: object, memory: str = "1g") -> list[str]:
    return ["java", f"-Xmx{memory}", "-cp", f"{JARS}/*", main, *map(str, arguments)]


def bulk_load(database: Path, file: Path) -> None:
    command = java("tdb2.tdbloader", f"--loc={database}", file, memory="4g")
    subprocess.run(command, check=True, capture_output=True)


class Fuseki:
    def __init__(self, folder: Path, *options: str, port: int = 0, memory: str = "1g") -> None:
        """Serves the database in `folder/database`."""
        port = port or servers.free_port()
        self.base = f"http://127.0.0.1:{port}/catalogue"
        self.url = f"{self.base}/sparql"
        database = folder.absolute() / "database"
        database.mkdir(parents=True, exist_ok=True)
        arguments = ["--localhost", f"--port={port}", "--tdb2", f"--loc={database}", "--update"]
        main = "org.apache.jena.fuseki.main.cmds.FusekiMainCmd"
        command = java(main, *arguments, "--quiet", *options, "/catalogue", memory=memory)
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
