import json
from email import message_from_bytes, policy
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller

from keur.errors import KeurError
from keur.monitor.config import read_config
from keur.monitor.running import run_dataset
from tests.servers import free_port
from tests.servers.fake import FakeEndpoint
from tests.support import books, workspace, write

GOOD, BAD = ("A", "dut"), (None, "dut")


class Listeners:
    """A webhook and a mail server, and the settings that name them."""

    def __init__(self, hook):
        self.hook, self.mails = hook, []
        self.smtp = Controller(self, hostname="127.0.0.1", port=free_port())
        hook.respond = lambda request: request.send(200, b"")
        text = f"""
            [datasets.test]
            source = "data.ttl"
            profile = "books.csv"
            thresholds = [{{min_conforming = 50}}]
            [alerts.webhook]
            url = "{hook.url}/secret-path"
            [alerts.email]
            host = "127.0.0.1"
            port = {self.smtp.port}
            security = "none"
            from = "keur@example.org"
            to = ["metadata@example.org"]"""
        self.config = read_config(write("keur.toml", text))

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def run(self):
        """The kinds of event that the webhook heard, and the number of mails."""
        self.hook.requests.clear()
        self.mails.clear()
        self.result = run_dataset(self.config, self.config.dataset("test"), workspace())
        heard = [
            [e["kind"] for e in json.loads(each.body)["events"]] for each in self.hook.requests
        ]
        return heard, len(self.mails)


@pytest.fixture
def listeners():
    with FakeEndpoint() as hook:
        both = Listeners(hook)
        both.smtp.start()
        yield both
        both.smtp.stop()


def test_each_change_is_told_once(listeners):
    steps = [
        (lambda: books(a=GOOD, b=BAD), []),
        (lambda: books(a=BAD, b=BAD), ["threshold_crossed", "new_violations"]),
        (lambda: write("data.ttl", "broken"), ["run_failed"]),
        (lambda: books(a=BAD, b=BAD), ["run_recovered"]),
        (lambda: books(a=GOOD, b=BAD), ["threshold_recovered"]),
        (lambda: books(a=GOOD, b=GOOD), []),
    ]
    for change, kinds in steps:
        change()
        assert listeners.run() == (([kinds], 1) if kinds else ([], 0))
        assert listeners.run() == ([], 0)


def test_the_mail_says_what_happened(listeners):
    books(a=BAD)
    listeners.run()
    (mail,) = listeners.mails
    assert (mail["To"], mail["Subject"]) == (
        "metadata@example.org",
        "keur: test: threshold crossed",
    )
    assert "at least 50% must conform; now 0% (0 of 1)" in mail.get_content()


@pytest.mark.parametrize("status", [500, 302])
def test_an_undelivered_alert_is_sent_later_to_that_channel_alone(listeners, status):
    books(a=GOOD, b=GOOD)
    listeners.run()
    books(a=GOOD, b=BAD)
    accept = listeners.hook.respond
    listeners.hook.respond = lambda request: request.send(status, b"", {"Location": "/login"})
    assert listeners.run() == ([["new_violations"]], 1)
    (problem,) = listeners.result.undelivered
    assert "not delivered" in problem.text() and "secret-path" not in problem.text()
    listeners.hook.respond = accept
    assert listeners.run() == ([["new_violations"]], 0)
    assert listeners.run() == ([], 0)


def with_settings(listeners, old, new):
    text = Path("keur.toml").read_text().replace(old, new)
    listeners.config = read_config(write("keur.toml", text))


def test_a_refused_recipient_is_reported_and_the_others_get_theirs_once(listeners):
    with_settings(listeners, '["metadata@', '["gone@example.org", "metadata@')
    books(a=BAD)
    for mails in (1, 0):
        assert listeners.run()[1] == mails
        (problem,) = listeners.result.undelivered
        assert "gone@example.org" in problem.text() and "No such user" in problem.text()


def test_an_unwritable_workspace_still_sends_its_alert(listeners):
    books(a=GOOD)
    write(".keur", "a file, where a folder should be")
    with pytest.raises(KeurError, match="cannot be written"):
        listeners.run()
    (mail,) = listeners.mails
    assert mail["Subject"] == "keur: test: run failed"
    assert "cannot be written" in json.loads(listeners.hook.requests[0].body)["text"]


@pytest.mark.parametrize("status", [200, 403])
def test_any_service_that_apprise_knows(listeners, status):
    with FakeEndpoint() as chat:
        chat.respond = lambda request: request.send(status, b"")
        service = f'[[alerts.services]]\nurl = "{chat.url.replace("http", "json")}/secret-path"\n'
        with_settings(listeners, "[alerts.email]", service + "[alerts.email]")
        books(a=BAD)
        listeners.run()
    assert json.loads(chat.requests[0].body)["title"] == "keur: test: threshold crossed"
    problems = [each.text() for each in listeners.result.undelivered]
    assert ["403" in each and "secret" not in each for each in problems] == [True] * (status == 403)
