"""Starts Streamlit with keur's own settings, guard and downloads, from any folder."""

import os
import socket
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import Route

from keur.errors import KeurError, reason
from keur.messages import flattened
from keur.monitor.access import Access
from keur.stores.credentials import secret
from keur.system.resources import STREAMLIT_CONFIG
from keur.ui import api, files, guard, sessions
from keur.ui.middleware import KnownHosts, SmallUploads


def require_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = reason(error).partition(" (while")[0]
        raise KeurError("command.cannot_listen", address=f"{host}:{port}", cause=cause) from None


def prepare(
    workspace: Path | None, config: Path | None, editing: bool | None
) -> Callable[[str, int], None]:
    """Returns what serves on a host and port until it is stopped."""
    may_edit = {True: "yes", False: "no", None: None}[editing]
    for name, value in {"WORKSPACE": workspace, "CONFIG": config, "EDITING": may_edit}.items():
        if value:
            os.environ[f"KEUR_{name}"] = str(value)
    app = st.App(Path(__file__).with_name("app.py"), **extensions())

    def serve(host: str, port: int) -> None:
        options = dict(flattened(tomllib.loads(STREAMLIT_CONFIG.read_text(encoding="utf-8"))))
        # The welcome message would ask a site on the internet for this machine's address.
        options |= {"server.address": host, "server.port": port, "logger.hideWelcomeMessage": True}
        app.run(config=options)

    return serve


def extensions() -> dict[str, Any]:
    """The arguments for `st.App`."""
    access = guard.installed()
    if access.api_token_env:
        api.require_strong(access.api_token_env)
    way_back = [Middleware(sessions.WayBack, access.address)] if access.login else []
    return {
        "secrets": _secrets(access),
        "routes": [Route(f"/{files.ROUTE}/{{ticket}}", files.send), *api.ROUTES],
        "middleware": [Middleware(KnownHosts), Middleware(SmallUploads), *way_back],
    }


def _secrets(access: Access) -> dict[str, Any] | None:
    if not (login := access.login):
        return None
    return {
        "auth": {
            "redirect_uri": f"{access.address}/oauth2callback",
            "server_metadata_url": login.metadata_url,
            "client_id": login.client_id,
            "client_secret": secret(login.client_secret_env),
            "cookie_secret": secret(login.cookie_secret_env),
        }
    }
