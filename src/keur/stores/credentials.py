"""An endpoint's secrets: taken from the environment, and kept out of everything shown."""

import base64
import os
import re
from dataclasses import dataclass, field
from urllib.parse import quote, unquote, unquote_plus, urlsplit

from keur.errors import KeurError

_SECRET_PARAMETER = re.compile(
    r"(?i)([?&][\w.-]*(?:key|token|pass|pwd|secret|auth|sig)[\w.-]*=)([^&#]+)"
)
_USER_INFO = re.compile(r"(?<=://)[^/]*@")


@dataclass(frozen=True)
class Variables:
    """The names of the environment variables that hold the secrets."""

    user: str = ""
    password: str = ""
    token: str = ""


DEFAULT_VARIABLES = Variables("KEUR_USER", "KEUR_PASSWORD", "KEUR_TOKEN")


@dataclass(frozen=True)
class Credentials:
    user: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)
    in_address: tuple[str, ...] = field(default=(), repr=False)

    @property
    def basic(self) -> str:
        return base64.b64encode(f"{self.user}:{self.password}".encode()).decode()

    def scrubbed(self, text: str) -> str:
        """A server's words, without any secret that it echoes."""
        secrets = [self.password, self.token, self.basic if self.user else "", *self.in_address]
        for each in filter(None, secrets):
            for form in (each, quote(each, safe=""), unquote_plus(each)):
                text = text.replace(form, "***")
        return text


def secret(variable: str) -> str:
    if variable not in os.environ:
        raise KeurError("endpoint.variable_unset", name=variable)
    return os.environ[variable]


def credentials_for(url: str, variables: Variables) -> Credentials:
    def read(name: str) -> str:
        is_named = name and variables != DEFAULT_VARIABLES
        return secret(name) if is_named else os.environ.get(name, "")

    address = urlsplit(url)
    token = read(variables.token).strip()
    if not (token.isascii() and token.isprintable()):
        raise KeurError("endpoint.bad_token", name=variables.token)
    return Credentials(
        unquote(address.username or "") or read(variables.user),
        unquote(address.password or "") or read(variables.password),
        token,
        tuple(found[2] for found in _SECRET_PARAMETER.finditer(url)),
    )


def without_user(url: str) -> str:
    return _USER_INFO.sub("", url, count=1)


def public_address(url: str) -> str:
    """An endpoint's address as it may be stored and shown."""
    # A password may hold a slash, which makes the address invalid but no less secret.
    bare = re.sub(r"(?<=://)[^/:@]*:(?!\d*/)[^@]*@", "", without_user(url), count=1)
    return _SECRET_PARAMETER.sub(r"\1***", bare)
