"""Endpoints and mail servers behind TLS, with a certificate from a private authority."""

import json
import ssl
from contextlib import closing
from pathlib import Path

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Mailbox
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12

from keur.errors import KeurError
from keur.monitor.channels import Alert, Email, Service, Webhook
from tests.servers import free_port, is_listening
from tests.servers.fake import FakeEndpoint
from tests.servers.fuseki import Fuseki, bulk_load
from tests.servers.site import Site
from tests.support import books, found, run, wait_for, write

SECRET = "s3cret-Pa55"
ALERT = Alert("Subject", "Text", {})


@pytest.fixture
def certificate():
    """For localhost. Its authority is in `authority.pem`, and is not yet trusted."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path("authority.pem")
    return authority.issue_cert("localhost")


def java_keystore(certificate):
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    public = x509.load_pem_x509_certificate(certificate.cert_chain_pems[0].bytes())
    locked = serialization.BestAvailableEncryption(SECRET.encode())
    write("keystore", pkcs12.serialize_key_and_certificates(b"server", key, public, None, locked))
    return write("https.json", json.dumps({"keystore": "keystore", "passwd": SECRET}))


@pytest.mark.usefixtures("fuseki")
def test_an_endpoint_is_checked_only_with_a_trusted_certificate(certificate, monkeypatch):
    port, data = free_port(), books(a=(None, "dut"))
    url = f"https://localhost:{port}/catalogue/sparql"
    bulk_load(Path("database"), data)
    options = [f"--https={java_keystore(certificate)}", f"--httpsPort={port}"]
    with closing(Fuseki(Path.cwd(), *options)):
        wait_for(lambda: is_listening(port))
        with pytest.raises(KeurError, match=r"not trusted.*SSL_CERT_FILE"):
            run(url, "books.csv")
        with pytest.raises(KeurError, match=r"webhook.*SSL_CERT_FILE"):
            Webhook(url, "").send(ALERT)
        monkeypatch.setenv("SSL_CERT_FILE", "authority.pem")
        with pytest.raises(KeurError, match=r"not trusted.*mismatch"):
            run(url.replace("localhost", "127.0.0.1"), "books.csv")
        assert found(run(url, "books.csv")) == {(":a", "sdo:name", "missing")}


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_is_sent_with_a_login_over_a_trusted_connection(certificate, monkeypatch, security):
    context, logins, mails = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), [], []
    certificate.configure_cert(context)

    class Inbox:
        async def handle_DATA(self, server, session, envelope):
            mails.append((session.authenticated, envelope.rcpt_tos))
            return "250 OK"

    def authenticate(server, session, envelope, mechanism, login):
        logins.append(login)
        return AuthResult(success=login == (b"keur", SECRET.encode()), handled=False)

    setup = {"tls_context": context, "require_starttls": True}
    if security == "tls":
        setup = {"ssl_context": context, "auth_require_tls": False}
    server = Controller(Inbox(), "127.0.0.1", free_port(), authenticator=authenticate, **setup)
    email = Email(
        "localhost", server.port, security, "a@example.org", "b@example.org", "NAME", "WORD"
    )
    monkeypatch.setenv("NAME", "keur")
    monkeypatch.setenv("WORD", "wrong-word")
    server.start()
    try:
        with pytest.raises(KeurError, match=r"email.*SSL_CERT_FILE"):
            email.send(ALERT)
        assert logins == []
        monkeypatch.setenv("SSL_CERT_FILE", "authority.pem")
        with pytest.raises(KeurError, match="535") as refusal:
            email.send(ALERT)
        assert "wrong-word" not in str(refusal.value)
        monkeypatch.setenv("WORD", SECRET)
        email.send(ALERT)
    finally:
        server.stop()
    assert mails == [(True, ["b@example.org"])]


def test_a_chat_service_trusts_ssl_cert_file_and_cannot_switch_verification_off(
    certificate, monkeypatch
):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    certificate.configure_cert(context)
    monkeypatch.delenv("REQUESTS_CA_BUNDLE", raising=False)
    with FakeEndpoint() as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        server.respond = lambda request: request.send(body=b"{}")
        service = Service(f"jsons://localhost:{server.server_port}/?verify=no", "")
        with pytest.raises(KeurError, match="SSL_CERT_FILE"):
            service.send(ALERT)
        assert server.requests == []
        monkeypatch.setenv("SSL_CERT_FILE", "authority.pem")
        service.send(ALERT)
    assert len(server.requests) == 1


@pytest.mark.parametrize("channel", ["dump", "mail"])
def test_a_python_without_authorities_trusts_those_of_certifi(certificate, monkeypatch, channel):
    monkeypatch.setenv("SSL_CERT_FILE", "absent.pem")
    monkeypatch.setenv("SSL_CERT_DIR", "absent")
    monkeypatch.setattr("certifi.where", lambda: "authority.pem")
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    certificate.configure_cert(context)
    if channel == "dump":
        with Site({"/c.ttl": books(a=(None, "dut")).read_text()}) as site:
            site.socket = context.wrap_socket(site.socket, server_side=True)
            checked = run(f"https://localhost:{site.server_port}/c.ttl", "books.csv")
        assert found(checked) == {(":a", "sdo:name", "missing")}
        return
    server = Controller(Mailbox("mail"), "127.0.0.1", free_port(), ssl_context=context)
    server.start()
    try:
        Email("localhost", server.port, "tls", "a@example.org", "b@example.org", "", "").send(ALERT)
    finally:
        server.stop()
    assert len(list(Path("mail/new").iterdir())) == 1
