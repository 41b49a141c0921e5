"""`[dashboard]` in `keur.toml`: who may do what. Only the installer can edit this table."""

import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from keur.errors import KeurError
from keur.files.settings import Table
from keur.rdf import is_web_address
from keur.stores.credentials import public_address
from keur.stores.network import Network, host_of, is_among

Role = Literal["editor", "viewer", "nobody"]
_PLACES = ("source_folders", "source_hosts", "alert_hosts")
_LOGIN = ("issuer", "client_id", "client_secret_env", "cookie_secret_env")


@dataclass(frozen=True)
class Login:
    issuer: str
    client_id: str
    client_secret_env: str
    cookie_secret_env: str
    name_claim: str = ""
    """The claim that people are known by, where the provider verifies no e-mail address."""

    @property
    def metadata_url(self) -> str:
        return f"{self.issuer.rstrip('/')}/.well-known/openid-configuration"


@dataclass(frozen=True)
class Access:
    address: str = ""
    """Where people open the dashboard."""
    hosts: tuple[str, ...] = ()
    login: Login | None = None
    user_header: str = ""
    editors: tuple[str, ...] = ()
    viewers: tuple[str, ...] = ("*",)
    source_folders: tuple[str, ...] | None = None
    source_hosts: tuple[str, ...] | None = None
    alert_hosts: tuple[str, ...] | None = None
    """None, in these three, allows any."""
    dataset_viewers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    archived_viewers: tuple[str, ...] = ()
    api_token_env: str = ""

    @property
    def has_login(self) -> bool:
        return bool(self.login or self.user_header)

    def role_of(self, user: str) -> Role:
        if user and is_among(user, self.editors):
            return "editor"
        return "nobody" if self.datasets_of(user) == frozenset() else "viewer"

    def datasets_of(self, user: str) -> frozenset[str] | None:
        """The only datasets that someone sees, or None if they see all.

        Whoever is named for a dataset is held to that, even if the general `viewers` fit them too.
        That lasts while the dataset is in the archive.
        """
        if not user:
            return frozenset()
        if is_among(user, self.editors):
            return None
        own = frozenset(name for name, each in self.dataset_viewers.items() if is_among(user, each))
        is_held = own or is_among(user, self.archived_viewers)
        return None if is_among(user, self.viewers) and not is_held else own

    def require_narrow(self, viewer: str) -> None:
        """An editor may not let everyone in, nor hold the general viewers to one dataset."""
        if not viewer.strip("*?@.") or any(is_among(each, (viewer,)) for each in self.viewers):
            raise KeurError("access.too_wide", name=viewer)

    def serves(self, host: str) -> bool:
        return is_loopback(host) or is_among(host, self.hosts)

    def require_source(self, location: str) -> None:
        if "://" in location:
            if not Network(self.source_hosts).allows(location):
                name = public_address(location)
                raise KeurError("access.closed", name=name, key="source_hosts")
        elif self.source_folders is not None:
            path = Path(location).resolve()
            if not any(path.is_relative_to(Path(each).resolve()) for each in self.source_folders):
                raise KeurError("access.closed", name=location, key="source_folders")

    def require_target(self, host: str, scheme: str = "") -> None:
        """A service with an address of its own, such as Slack, is allowed as `slack://`."""
        if self.alert_hosts is None or (scheme and f"{scheme}://" in self.alert_hosts):
            return
        if not is_among(host, self.alert_hosts):
            raise KeurError(
                "access.closed", name=f"{scheme}://" if scheme else host, key="alert_hosts"
            )


def read_access(top: Table) -> Access:
    keys = ["address", "hosts", "login", "user_header", "editors", "viewers", *_PLACES]
    table = top.table("dashboard", [*keys, "api_token_env"])
    address, login = table.text("address", "login" in table.content).rstrip("/"), None
    if address and not is_web_address(address):
        raise table.mistake("address", "not_an_address")
    if "login" in table.content:
        own = table.table("login", [*_LOGIN, "name_claim"])
        for key in _LOGIN[2:]:
            own.variable(key)
        login = Login(
            **{key: own.text(key, required=key in _LOGIN) for key in (*_LOGIN, "name_claim")}
        )
    has_login = bool(login or table.text("user_header"))
    datasets, archived = (_with_viewers(top.table(key)) for key in ("datasets", "archived"))
    for own, key in (
        (table, "editors"),
        *((each, "viewers") for each in (table, *datasets.values())),
    ):
        if key in own.content and not has_login:
            raise own.mistake(key, "needs_login")
    # Once suppliers can log in, "anyone who can log in" would show them each other's datasets.
    usual_viewers = () if datasets or archived else ("*",)
    folders, sources, targets = (
        table.texts(key) if has_login or key in table.content else None for key in _PLACES
    )
    return Access(
        address,
        (*table.texts("hosts"), *filter(None, [host_of(address)])),
        login,
        table.text("user_header"),
        table.texts("editors"),
        table.texts("viewers") if "viewers" in table.content else usual_viewers,
        folders and tuple(str(table.path.parent / Path(each).expanduser()) for each in folders),
        sources,
        targets,
        {name: each.texts("viewers") for name, each in datasets.items()},
        tuple(viewer for each in archived.values() for viewer in each.texts("viewers")),
        table.variable("api_token_env"),
    )


def _with_viewers(listed: Table) -> dict[str, Table]:
    tables = {name: listed.table(name) for name in listed.content}
    return {name: each for name, each in tables.items() if "viewers" in each.content}


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
