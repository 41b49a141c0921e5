"""Starts Streamlit with keur's own settings, from any folder."""

import os
import socket
import tomllib
from pathlib import Path

from keur.errors import KeurError, reason
from keur.messages import flattened
from keur.system.resources import STREAMLIT_CONFIG


def require_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = reason(error).partition(" (while")[0]
        raise KeurError("command.cannot_listen", address=f"{host}:{port}", cause=cause) from None


def serve(workspace: Path, config: Path | None, host: str, port: int, editing: bool | None) -> None:
    """Returns when the server is stopped."""
    from streamlit.web import bootstrap

    os.environ["KEUR_WORKSPACE"] = str(workspace)
    if config:
        os.environ["KEUR_CONFIG"] = str(config)
    if editing is not None:
        os.environ["KEUR_EDITING"] = "yes" if editing else "no"
    options = dict(flattened(tomllib.loads(STREAMLIT_CONFIG.read_text(encoding="utf-8"))))
    # The welcome message would ask a site on the internet for this machine's address.
    options |= {"server.address": host, "server.port": port, "logger.hideWelcomeMessage": True}
    bootstrap.load_config_options(options)
    bootstrap.run(str(Path(__file__).with_name("app.py")), False, [], options)
