"""A dataset's own people: its recipients, its viewers, and the deliveries that they try."""

import io
import json
import zipfile
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from pathlib import Path

import openpyxl
import pytest
from aiosmtpd.controller import Controller

from keur.errors import KeurError
from keur.monitor import editing
from keur.monitor.config import read_config
from keur.monitor.deliveries import require_small, try_delivery
from keur.monitor.running import run_dataset
from tests.servers import free_port
from tests.servers.site import Site
from tests.support import BOOKS, EX, books, rows, turtle, workspace, write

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


class Uploaded(io.BytesIO):
    def __init__(self, name, content):
        super().__init__(content)
        self.name, self.size = name, len(content)


def stored_files():
    return {each: each.read_bytes() for each in Path(".keur").rglob("*") if each.is_file()}


def test_a_trial_keeps_nothing_and_fetches_nothing():
    with Site({"/books.csv": BOOKS}) as site:
        books(a=GOOD)
        settings = (
            f'source = "data.ttl"\nprofile = "{site.base}/books.csv"\nlinks = ["{site.base}/"]'
        )
        config = read_config(write("keur.toml", f"[datasets.a]\n{settings}"))
        job = config.dataset("a").job
        data = turtle(
            f':b a sdo:Book ; sdo:inLanguage "dut" ; sdo:author <{site.base}/x> .', "b.ttl"
        )
        remote = json.dumps({"@context": f"{site.base}/context", "@id": EX + "c"}).encode()
        uploads = [Uploaded("../../b.ttl", data.read_bytes()), Uploaded("c.jsonld", remote)]
        with pytest.raises(KeurError, match="has no copy of"):
            try_delivery(job, workspace(), uploads, "en", ",")
        run_dataset(config, config.dataset("a"), workspace())
        before = stored_files()
        site.requests.clear()
        tried = try_delivery(job, workspace(), uploads, "en", ",")
        assert (site.paths, stored_files()) == ([], before)
    assert tried.verdict.endswith("In what could be read, 1 of 1 records has a violation.")
    assert tried.remarks[0].startswith("c.jsonld needs the remote JSON-LD context")
    assert [row["record"] for row in rows(tried.file("csv"))] == [EX + "b"]
    assert str(Path.cwd()) not in repr(tried.remarks) + tried.file("html").decode()


def test_a_trial_has_limits(monkeypatch):
    monkeypatch.setattr("keur.files.limits.DELIVERY_BYTES", 1000)
    monkeypatch.setattr("keur.files.limits.UNPACKED_DELIVERY_BYTES", 10_000)
    with pytest.raises(KeurError, match="may take"):
        require_small([Uploaded("a.ttl", bytes(600))] * 2)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.ttl", " " * 20_000)
    job = read_config(write("keur.toml", '[datasets.a]\nsource = "a.ttl"')).dataset("a").job
    with pytest.raises(KeurError, match="unpack to more than a trial allows"):
        try_delivery(job, workspace(), [Uploaded("a.zip", packed.getvalue())], "en", ",")
    with pytest.raises(KeurError, match=r"tried\. a.ttl, line 1"):
        try_delivery(job, workspace(), [Uploaded("a.ttl", b"<a> .")], "en", ",")
