"""Who is asking, and what they may do."""

import logging
import math
import os
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import streamlit as st
from starlette.requests import HTTPConnection

from keur.errors import KeurError
from keur.messages import Message, message
from keur.monitor.access import Access, Role, is_loopback
from keur.monitor.locate import dashboard_config
from keur.stores.network import host_of
from keur.ui import login, sessions


class Visitor(NamedTuple):
    name: str
    """Empty without a login."""
    proof: str
    """What a later request must show to count as theirs."""
    host: str
    until: float = math.inf
    """When their login ends, unless they log out before that."""
    subject: str = ""
    """What the provider knows them by."""

    @property
    def is_logged_in(self) -> bool:
        has_logged_out = self.subject and sessions.has_ended(self.subject, self._began)
        return bool(self.name) and time.time() < self.until and not has_logged_out

    @property
    def _began(self) -> float:
        return self.until - login.LOGIN_SECONDS

    def log_out(self) -> None:
        if self.subject:
            sessions.end(self.subject, self._began)

    @property
    def role(self) -> Role:
        """By the settings as they are now, so that a role can be taken away."""
        access, editing = current(), os.environ.get("KEUR_EDITING")
        if access.has_login:
            role = access.role_of(self.name if self.is_logged_in else "")
            return "viewer" if (role, editing) == ("editor", "no") else role
        is_local = listens_on_loopback() and is_loopback(self.host)
        return "editor" if editing == "yes" or (is_local and not editing) else "viewer"

    @property
    def datasets(self) -> frozenset[str] | None:
        """The only ones that they may see, or None if they may see all."""
        access = current()
        return (
            access.datasets_of(self.name if self.is_logged_in else "") if access.has_login else None
        )

    def may_see(self, dataset: str) -> bool:
        return (own := self.datasets) is None or dataset in own

    def told(self, error: KeurError) -> Message:
        """An error may name a path or another dataset, so its details are not for outsiders."""
        try:
            is_insider = self.datasets is None
        except KeurError:
            # The settings cannot be read now, so those from the start have to tell.
            is_insider = installed().datasets_of(self.name) is None
        if is_insider or not error.message.parameters or error.message.key.startswith(_FOR_ANYONE):
            return error.message
        logging.getLogger("keur").warning("%s", error)
        return message("access.hidden_cause")


_FOR_ANYONE = ("access.", "delivery.")
_MOST_REMEMBERED = 5000
_logged_in: dict[str, Visitor] = {}
"""By their cookie, which only Streamlit can read, and only while it draws a page."""


@cache
def installed() -> Access:
    """The hosts and the kind of login are fixed at the start: no edit can drop the login."""
    return dashboard_config().access


def current() -> Access:
    fixed = installed()
    if not fixed.has_login:
        return fixed
    now = dashboard_config().access
    return (
        replace(now, login=fixed.login, user_header=fixed.user_header) if now.has_login else fixed
    )


def visitor() -> Visitor:
    """The one whose page is being drawn."""
    access, headers = installed(), st.context.headers
    name = headers.get(access.user_header, "") if access.user_header else ""
    until, subject = math.inf, ""
    if access.login and st.user.get("is_logged_in"):
        claims = st.user.to_dict()
        name = login.name_in(claims, access.login.name_claim)
        until, subject = login.end_of(claims), str(claims.get("sub") or name)
    host = host_of(f"//{headers.get('Host', 'localhost')}")
    found = Visitor(name.strip(), proof_in(headers, st.context.cookies), host, until, subject)
    if subject and found.proof:
        if len(_logged_in) > _MOST_REMEMBERED:
            _logged_in.clear()
        _logged_in[found.proof] = found
    return found


def sender_of(request: HTTPConnection) -> Visitor:
    """Of a request beside the pages. After a login, they must have opened a page first."""
    access, proof = installed(), proof_in(request.headers, request.cookies)
    host = host_of(f"//{request.headers.get('Host', 'localhost')}")
    if access.login:
        return _logged_in.get(proof) or Visitor("", "", host)
    return Visitor(proof.strip(), proof, host)


def require_editor() -> str:
    """Everything that changes something, or reaches out, starts here. Returns their name."""
    if (asking := visitor()).role != "editor":
        raise KeurError("access.not_an_editor")
    return asking.name


def may_edit() -> bool:
    return visitor().role == "editor"


def may_try_deliveries() -> bool:
    """A dashboard that is open to all takes no files from its viewers."""
    role = visitor().role
    return role == "editor" or (role == "viewer" and installed().has_login)


def proof_in(headers: Mapping[str, str], cookies: Mapping[str, str]) -> str:
    access = installed()
    if access.login:
        return login.cookie_in(cookies)
    return headers.get(access.user_header, "") if access.user_header else ""


def listens_on_loopback() -> bool:
    return is_loopback(st.get_option("server.address") or "")
