"""A dataset's own people: its recipients and its viewers."""

import io
import json
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from pathlib import Path

import openpyxl
import pytest
from aiosmtpd.controller import Controller

from keur.errors import KeurError
from keur.monitor import editing
from keur.monitor.config import read_config
from keur.monitor.running import run_dataset
from tests.servers import free_port
from tests.support import books, workspace, write

GOOD, BAD = ("A", "dut"), (None, "dut")


class Mailbox(list):
    refuses = ()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refuses:
            return "450 Try again later"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = message_from_bytes(envelope.content, policy=policy.default)
        self.append((envelope.rcpt_tos[0], mail))
        return "250 OK"

    def after_a_run(self, name):
        self.clear()
        config = read_config(Path("keur.toml").absolute())
        self.undelivered = run_dataset(config, config.dataset(name), workspace()).undelivered
        return sorted((to.partition("@")[0], mail["Subject"]) for to, mail in self)

    def text_for(self, name):
        return next(mail for to, mail in self if to.startswith(name)).get_body().get_content()


@pytest.fixture
def mailbox():
    smtp = Controller(mails := Mailbox(), hostname="127.0.0.1", port=free_port())
    write(
        "keur.toml",
        f"""[alerts.email]
        host = "127.0.0.1"
        port = {smtp.port}
        security = "none"
        from = "keur@example.org"
        to = ["Our team <team@example.org>"]
        [datasets.north]
        source = "data.ttl"
        profile = "books.csv"
        recipients = ["north'n@example.net", "Our team <team@example.org>"]
        [datasets.south]
        source = "data.ttl"
        profile = "books.csv"
        recipients = ["south@example.net", "board@example.net"]
        report = "@monthly"
        """,
    )
    smtp.start()
    yield mails
    smtp.stop()


def test_recipients_hear_of_their_own_dataset_and_of_no_path(mailbox):
    books(a=GOOD)
    assert mailbox.after_a_run("north") == []
    write("data.ttl", "broken")
    subject = "keur: north: run failed"
    assert mailbox.after_a_run("north") == [("north'n", subject), ("team", subject)]
    assert str(Path.cwd()) in mailbox.text_for("team")
    assert "verdict. data.ttl, line 1" in mailbox.text_for("north")


def test_the_report_goes_out_once_a_month_and_tells_what_changed_since_the_last(mailbox):
    subject, state = "keur: Quality report: south", workspace().state_file("south", "reports")
    books(a=BAD, b=BAD, c=BAD)
    mailbox.refuses = ["board@example.net"]
    assert mailbox.after_a_run("south") == [("south", subject)]
    assert "board@example.net was not delivered" in mailbox.undelivered[0].text()
    report, book = (each.get_payload(decode=True) for each in mailbox[0][1].iter_attachments())
    assert b"3 of 3 records have a violation" in report
    assert openpyxl.load_workbook(io.BytesIO(book))["Book"].max_row == 4
    mailbox.refuses = []
    books(a=GOOD, b=BAD, c=BAD)
    assert mailbox.after_a_run("south") == [("board", subject)]
    assert mailbox.after_a_run("south") == []
    last_month = (datetime.now(UTC) - timedelta(32)).isoformat()
    state.write_text(json.dumps(json.loads(state.read_text()) | {"south@example.net": last_month}))
    books(a=GOOD, b=GOOD, c=BAD)
    assert mailbox.after_a_run("south") == [("south", subject)]
    assert "2 violations were fixed" in mailbox.text_for("south")


def test_a_workbook_that_is_too_large_for_a_mail_is_named(mailbox, monkeypatch):
    monkeypatch.setattr("keur.monitor.reports.LARGEST_ATTACHMENT", 10_000)
    books(a=BAD)
    mailbox.after_a_run("south")
    assert [each.get_filename()[-11:] for each in mailbox[0][1].iter_attachments()] == [
        "report.html"
    ]
    assert "findings.xlsx is too large for a mail" in mailbox.text_for("south")


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ('recipients = ["a@example.org"]', "Add .alerts.email."),
        ('recipients = ["nobody"]', "datasets.a.recipients"),
        ('recipients = ["*@example.org"]', "datasets.a.recipients"),
        ('report = "@monthly"', "Add recipients"),
        ('report = "monthly"', "datasets.a.report"),
        ('viewers = ["a@example.org"]', "Roles need a login"),
    ],
)
def test_a_mistake_is_named(line, remedy):
    with pytest.raises(KeurError, match=remedy):
        read_config(write("keur.toml", f'[datasets.a]\nsource = "a.ttl"\n{line}'))


SHARED = """[dashboard]
user_header = "X-User"
editors = ["editor@north.example"]
{general}
[datasets.north]
source = "a.ttl"
viewers = ["*@north.example", "both@example.org"]
[datasets.south]
source = "b.ttl"
viewers = ["both@example.org"]
"""


@pytest.mark.parametrize("general", ["", 'viewers = ["*"]'])
def test_who_sees_what(general):
    access = read_config(write("keur.toml", SHARED.format(general=general))).access
    users = ("editor@north.example", "A@North.example", "both@example.org", "else@example.org", "")
    assert [(access.role_of(each), access.datasets_of(each)) for each in users] == [
        ("editor", None),
        ("viewer", {"north"}),
        ("viewer", {"north", "south"}),
        ("viewer", None) if general else ("nobody", set()),
        ("nobody", set()),
    ]


def test_no_edit_to_a_dataset_opens_the_others_to_its_former_viewers():
    path = write("keur.toml", SHARED.format(general=""))
    editing.move(path, workspace(), ("datasets", "south"), None)
    config = editing.move(path, workspace(), ("datasets", "north"), ("archived", "1"))
    assert config.access.role_of("both@example.org") == "nobody"
    with pytest.raises(KeurError, match="who sees all datasets"):
        editing.move(path, workspace(), ("archived", "1"), None)


def test_an_editor_cannot_move_the_staff_and_an_archived_dataset_frees_nobody():
    path = write("keur.toml", SHARED.format(general='viewers = ["*@example.org"]'))
    config = read_config(path)
    for viewer in ("*", "*@*", "*.org", "*@example.org"):
        wanted = {"source": "b.ttl", "viewers": viewer}
        with pytest.raises(KeurError, match="would also fit"):
            editing.proposed(config, workspace(), ("datasets", "south"), wanted)
    for name in ("north", "south"):
        config = editing.move(path, workspace(), ("datasets", name), ("archived", name))
    roles = [config.access.role_of(f"{each}@example.org") for each in ("both", "staff")]
    assert roles == ["nobody", "viewer"]
