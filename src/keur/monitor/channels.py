"""Where alerts go. Apprise delivers them, except to the webhook, whose body it cannot write."""

import json
import logging
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from email.utils import parseaddr
from hashlib import sha256
from pathlib import Path
from typing import Any

import httpx

from keur.errors import KeurError, reason
from keur.files.settings import Table
from keur.messages import message
from keur.rdf import is_web_address
from keur.stores.certificates import trusting_context
from keur.stores.credentials import Credentials, secret
from keur.stores.http import NETWORK_ERRORS, new_client, root_cause
from keur.stores.network import ANYWHERE

_TIMEOUT = 30
SECURITY = {"starttls": (587, "starttls"), "tls": (465, "ssl"), "none": (25, "insecure")}
"""The usual port of each, and Apprise's word for it."""
MAIL_KEYS = ("host", "port", "security", "from", "to", "user_env", "password_env")


@dataclass(frozen=True)
class Alert:
    subject: str
    text: str
    details: dict[str, Any]
    attachments: tuple[Path, ...] = ()
    """Only a mail takes these along."""


@dataclass(frozen=True)
class Webhook:
    """Its address is often a secret, so no message shows it."""

    url: str = field(repr=False)
    url_env: str
    name = "webhook"

    def send(self, alert: Alert) -> None:
        """It follows no redirect: that would turn the POST into a GET, and lose the alert."""
        url = self.url or secret(self.url_env)
        body = {"text": f"{alert.subject}\n{alert.text}", **alert.details}
        headers = {"Content-Type": "application/json", "User-Agent": ANYWHERE.user_agent}
        try:
            with new_client(httpx.URL(url), _TIMEOUT) as client:
                response = client.post(url, content=json.dumps(body), headers=headers)
        except KeurError as error:
            raise KeurError("alert.untrusted", channel=self.name, cause=error.message) from None
        except (*NETWORK_ERRORS, httpx.InvalidURL, ValueError) as error:
            cause = root_cause(error)
            # Only the system's own words are sure not to quote the address.
            words = reason(cause) if isinstance(cause, OSError) else type(error).__name__
            raise _undelivered(self.name, words) from None
        if not response.is_success:
            raise _undelivered(self.name, f"HTTP {response.status_code} {response.reason_phrase}")


@dataclass(frozen=True)
class Email:
    """To one recipient, so that one who is refused costs the others nothing."""

    host: str
    port: int
    security: str
    sender: str
    recipient: str
    user_env: str
    password_env: str

    @property
    def name(self) -> str:
        return f"email {self.recipient}"

    def send(self, alert: Alert) -> None:
        from apprise.plugins.email import NotifyEmail

        user, password = (name and secret(name) for name in (self.user_env, self.password_env))
        login = Credentials(user, password)
        # Apprise makes its own context, which finds the authorities that this call provides.
        trusting_context()
        try:
            service = NotifyEmail(  # type: ignore[no-untyped-call]
                host=parseaddr(self.sender)[1].rpartition("@")[2],
                smtp_host=self.host,
                port=self.port,
                secure_mode=SECURITY[self.security][1],
                from_addr=self.sender,
                targets=[self.recipient],
                user=login.user or None,
                password=login.password or None,
                format="text",
            )
            # Apprise would read o'neil@example.org as someone called o, at neil@example.org.
            name, address = parseaddr(self.recipient)
            service.targets = [(name or False, address)]
            complaints = _deliver(service, alert)
        except Exception as error:
            # What Apprise raises differs by version, and may quote the login.
            raise _undelivered(self.name, type(error).__name__) from None
        if complaints is not None:
            causes = re.findall(r"Socket Exception: (.*)", complaints) or ["SMTP"]
            raise _undelivered(self.name, login.scrubbed(causes[0]))


@dataclass(frozen=True)
class Service:
    """Teams, Slack, Matrix or any other, by its Apprise URL. That is a secret too.

    A web address that Apprise does not know is taken for a webhook.
    """

    url: str = field(repr=False)
    url_env: str

    @property
    def name(self) -> str:
        mark = sha256(self.url.encode()).hexdigest()[:6]
        return self.url_env or f"{self.url.partition('://')[0]} {mark}"

    def send(self, alert: Alert) -> None:
        service = service_at(url := self.url or secret(self.url_env))
        if service is None and is_web_address(url):
            Webhook(url, "").send(alert)
            return
        if service is None:
            raise _undelivered(self.name, "Apprise URL")
        # Apprise hands this to requests, which does not read SSL_CERT_FILE by itself. Setting it
        # also overrules a `verify=no` in the address.
        service.verify_certificate = os.environ.get("SSL_CERT_FILE") or True
        if (complaints := _deliver(service, alert)) is not None:
            # Its own words may quote the URL.
            causes = re.findall("certificate verify failed", complaints)
            causes += re.findall(r"error=\d+|Connection \w+", complaints)
            raise _undelivered(self.name, [*causes, str(service.service_name)][0])


Channel = Webhook | Email | Service


def service_at(url: str) -> Any:
    from apprise import Apprise, AppriseAsset

    return Apprise.instantiate(url, AppriseAsset(http_redirects=False))


def _deliver(service: Any, alert: Alert) -> str | None:
    """Apprise tells what went wrong only to its log, which this returns after a failure."""
    from apprise import Apprise

    lines: list[str] = []
    log = logging.getLogger("apprise")
    # Its log may quote an address, and must reach no other handler.
    log.setLevel(logging.DEBUG)
    log.propagate = False
    sender = Apprise(
        service, log_callback=lambda entry, _: lines.append(entry.message), log_level=logging.DEBUG
    )
    files = list(map(str, alert.attachments)) or None
    is_sent = sender.notify(alert.text, alert.subject, body_format="text", attach=files)
    return None if is_sent else "\n".join(lines)


def read_channels(top: Table) -> Iterator[Channel]:
    alerts = top.table("alerts", ["webhook", "email", "services"])
    if "webhook" in alerts.content:
        table = alerts.table("webhook", ["url", "url_env"])
        webhook = Webhook(*_address(table))
        if webhook.url and not is_web_address(webhook.url):
            raise table.mistake("url", "not_an_address")
        yield webhook
    if "email" in alerts.content:
        mail = alerts.table("email", MAIL_KEYS)
        yield from _emails(mail, _addresses(mail, "to"))
    for table in alerts.tables("services", ["url", "url_env"]):
        service = Service(*_address(table))
        if service.url and not re.match(r"\w+://", service.url):
            raise table.mistake("url", "not_a_service")
        yield service


def read_recipients(top: Table, dataset: Table) -> tuple[Email, ...]:
    """A dataset's own. Their mail goes through the same server as all other."""
    addresses, alerts = _addresses(dataset, "recipients"), top.table("alerts")
    if addresses and "email" not in alerts.content:
        raise dataset.mistake("recipients", "needs_mail_server")
    return tuple(_emails(alerts.table("email"), addresses)) if addresses else ()


def _addresses(table: Table, key: str) -> tuple[str, ...]:
    found = table.texts(key, required=key == "from")
    if not all(re.fullmatch(r".+@.+", each) and not each.startswith("*@") for each in found):
        raise table.mistake(key, "not_an_email_address")
    return tuple(dict.fromkeys(found))


def _address(table: Table) -> tuple[str, str]:
    variable = table.variable("url_env")
    return table.text("url", required=not variable), variable


def _emails(table: Table, recipients: tuple[str, ...]) -> Iterator[Email]:
    security = table.text("security") or "starttls"
    if security not in SECURITY:
        raise table.mistake("security", "one_of", choices=", ".join(SECURITY))
    # Without recipients no mail goes out, and the other settings wait for some.
    _addresses(table, "from")
    table.text("password_env", required=bool(table.variable("user_env")))
    host = table.text("host", required=True)
    port = table.within("port", int, 1, 65535) or SECURITY[security][0]
    login = table.variable("user_env"), table.variable("password_env")
    for recipient in recipients:
        yield Email(host, port, security, table.text("from"), recipient, *login)


def _undelivered(channel: str, cause: str) -> KeurError:
    if found := re.search(r"certificate verify failed(: [^(]*)?", cause):
        why = message("answer.certificate", cause=found[0].strip())
        return KeurError("alert.untrusted", channel=channel, cause=why)
    return KeurError("alert.undelivered", channel=channel, cause=cause)
