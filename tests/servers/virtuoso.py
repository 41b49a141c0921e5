"""Virtuoso Open Source with the row cap that it ships with."""

import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlencode

from tests import servers

_SETTINGS = """\
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
DirsAllowed = ., {folder}
NumberOfBuffers = {buffers}
MaxQueryMem = 2G
[HTTPServer]
ServerPort = 127.0.0.1:{http_port}
ServerThreads = 10
[SPARQL]
ResultSetMaxRows = 10000
"""
_GRAPH = "http://example.org/graph/default"
_SYSTEM = "http://(www.openlinksw.com|www.w3.org|localhost)"


class Virtuoso:
    program, client = Path(shutil.which("virtuoso-t") or "virtuoso-t"), "isql-vt"

    def __init__(self, folder: Path, buffers: int = 20_000) -> None:
        self._folder, self._port, port = folder, servers.free_port(), servers.free_port()
        self.url = f"http://127.0.0.1:{port}/sparql"
        settings = _SETTINGS.format(
            sql_port=self._port, http_port=port, folder=folder, buffers=buffers
        )
        (folder / "virtuoso.ini").write_text(settings)
        self.process = servers.start([str(self.program), "+foreground"], port, folder)

    def hold(self, file: Path) -> None:
        """Hold this file and nothing else. Virtuoso has no default graph, so that gets a name."""
        copy = shutil.copy(file, self._folder / f"held{file.suffix}")
        self.sql(f"""
            DELETE FROM DB.DBA.RDF_QUAD WHERE regexp_match('^{_SYSTEM}', id_to_iri(G)) IS NULL;
            DELETE FROM DB.DBA.load_list;
            ld_add('{copy}', '{_GRAPH}');
            rdf_loader_run();""")
        report = self.sql(
            "SELECT 'failed: ' || ll_error FROM load_list WHERE ll_error IS NOT NULL;"
        )
        if "\nfailed: " in report:
            raise RuntimeError(report)

    def update(self, text: str) -> None:
        """Through the endpoint, as a user would, with the right to do so for just this once."""
        # A recent Virtuoso also wants a right on the graphs, where 15 stands for every right.
        on_graphs = "DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 15);"
        self.sql(f'GRANT SPARQL_UPDATE TO "SPARQL";\n{on_graphs}')
        try:
            servers.send(
                self.url, urlencode({"query": text}).encode(), "application/x-www-form-urlencoded"
            )
        finally:
            self.sql('REVOKE SPARQL_UPDATE FROM "SPARQL";')

    def sql(self, statements: str) -> str:
        command = [self.client, f"127.0.0.1:{self._port}", "dba", "dba"]
        done = subprocess.run(
            command, input=statements + "\n", text=True, capture_output=True, check=True
        )
        if "*** Error" in done.stdout + done.stderr:
            raise RuntimeError(done.stdout + done.stderr)
        return done.stdout

    def close(self) -> None:
        servers.stop(self.process)


class CurrentVirtuoso(Virtuoso):
    """From conda-forge; Debian's is 7.2.5."""

    program = servers.CACHE / "virtuoso/bin/virtuoso-t"
    client = str(program.with_name("isql"))
