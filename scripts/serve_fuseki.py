"""Serve the generated sample from a local Fuseki, to point keur at."""

import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from keur.errors import KeurError
from keur.sample.catalogue import Sample
from keur.ui.server import require_free
from tests.servers.fuseki import Fuseki

PORT = 3030


def main() -> None:
    try:
        require_free("127.0.0.1", PORT)
    except KeurError:
        sys.exit(f"Port {PORT} is in use. Stop what is using it, and try again.")
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Fuseki(Path(folder), port=PORT)) as server,
    ):
        sample = Path(folder, "sample.ttl")
        Sample().write(sample)
        server.hold(sample)
        print("Fuseki holds the generated sample; Ctrl-C stops it. In another terminal, try:")
        print(f"\n  .venv/bin/keur check {server.url}\n", flush=True)
        with suppress(KeyboardInterrupt):
            server.process.wait()


if __name__ == "__main__":
    main()
