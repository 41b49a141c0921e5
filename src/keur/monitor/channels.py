"""Where alerts go: a webhook, or e-mail."""

import json
import os
import re
import smtplib
import ssl
import urllib.request
from dataclasses import dataclass, field
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from http.client import HTTPException
from typing import Any, ClassVar
from urllib.error import URLError

from keur.errors import KeurError, reason
from keur.files.settings import Table
from keur.messages import message
from keur.rdf import is_web_address

_TIMEOUT = 30
_PORTS = {"starttls": 587, "tls": 465, "none": 25}


@dataclass(frozen=True)
class Alert:
    subject: str
    text: str
    details: dict[str, Any]


@dataclass(frozen=True)
class Webhook:
    """Its address is often a secret, so no message shows it."""

    name: ClassVar[str] = "webhook"
    url: str = field(repr=False)
    url_env: str

    def send(self, alert: Alert) -> None:
        url = self.url or _secret(self.url_env)
        body = json.dumps({"text": f"{alert.subject}\n{alert.text}", **alert.details}).encode()
        try:
            if not is_web_address(url):
                raise ValueError
            request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
            urllib.request.build_opener(_NoRedirects).open(request, timeout=_TIMEOUT).close()
        except (ValueError, HTTPException) as error:
            raise KeurError(
                "alert.undelivered", channel=self.name, cause=type(error).__name__
            ) from None
        except OSError as error:
            raise _undelivered(self.name, error) from None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following one would turn the POST into a GET, and lose the alert unnoticed."""

    def redirect_request(self, *arguments: Any, **options: Any) -> None:
        return None


@dataclass(frozen=True)
class Email:
    name: ClassVar[str] = "email"
    host: str
    port: int
    security: str
    sender: str
    recipients: tuple[str, ...]
    user_env: str
    password_env: str

    def send(self, alert: Alert) -> None:
        mail = EmailMessage()
        mail["Subject"], mail["From"] = alert.subject, self.sender
        mail["To"], mail["Date"] = ", ".join(self.recipients), formatdate(localtime=True)
        mail["Message-ID"] = make_msgid(domain=self.sender.rpartition("@")[2].rstrip(">"))
        mail.set_content(alert.text)
        try:
            with self._connect() as server:
                if self.security == "starttls":
                    server.starttls(context=ssl.create_default_context())
                if self.user_env:
                    server.login(_secret(self.user_env), _secret(self.password_env))
                server.send_message(mail)
        except (smtplib.SMTPAuthenticationError, UnicodeError) as error:
            raise KeurError(
                "alert.undelivered", channel=self.name, cause=type(error).__name__
            ) from None
        except OSError as error:
            raise _undelivered(self.name, error) from None

    def _connect(self) -> smtplib.SMTP:
        if self.security == "tls":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(self.host, self.port, timeout=_TIMEOUT, context=context)
        return smtplib.SMTP(self.host, self.port, timeout=_TIMEOUT)


Channel = Webhook | Email


def read_channels(top: Table) -> tuple[Channel, ...]:
    alerts = top.table("alerts", ["webhook", "email"])
    readers = {"webhook": _webhook, "email": _email}
    return tuple(readers[name](alerts) for name in alerts.content)


def _webhook(alerts: Table) -> Channel:
    table = alerts.table("webhook", ["url", "url_env"])
    variable = table.variable("url_env")
    url = table.text("url", required=not variable)
    if url and not is_web_address(url):
        raise table.mistake("url", "not_an_address")
    return Webhook(url, variable)


def _email(alerts: Table) -> Channel:
    keys = ["host", "port", "security", "from", "to", "user_env", "password_env"]
    table = alerts.table("email", keys)
    security = table.text("security") or "starttls"
    if security not in _PORTS:
        raise table.mistake("security", "one_of", choices=", ".join(_PORTS))
    for key in ("from", "to"):
        if not all(re.fullmatch(r".+@.+", each) for each in table.texts(key, required=True)):
            raise table.mistake(key, "not_an_email_address")
    table.text("password_env", required=bool(table.variable("user_env")))
    return Email(
        table.text("host", required=True),
        table.within("port", int, 1, 65535) or _PORTS[security],
        security,
        table.text("from"),
        table.texts("to"),
        table.variable("user_env"),
        table.variable("password_env"),
    )


def _undelivered(channel: str, error: OSError) -> KeurError:
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, ssl.SSLCertVerificationError):
        why = message("answer.certificate", cause=cause.verify_message)
        return KeurError("alert.untrusted", channel=channel, cause=why)
    return KeurError("alert.undelivered", channel=channel, cause=reason(error))


def _secret(variable: str) -> str:
    if variable not in os.environ:
        raise KeurError("endpoint.variable_unset", name=variable)
    return os.environ[variable]
