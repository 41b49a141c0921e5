"""Changing keur.toml as the dashboard does."""

from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.monitor import editing
from keur.monitor.config import read_config
from keur.monitor.timetable import Rhythm, rhythm_of
from tests.support import workspace, write

SETTINGS = """\
# Our catalogues.
[datasets.books]
source = "https://data.example.org/sparql"  # production
password_env = "WORD"
user_env = "NAME"

# Agreed with the board.
[[datasets.books.thresholds]]
min_conforming = 90

# Mail goes to the team.
[alerts.email]
host = "mail.example.org"
from = "keur@example.org"
to = ["team@example.org"]
user_env = "NAME"
password_env = "WORD"
"""
LOGIN = '[dashboard]\nuser_header = "X-User"\n'
BOOKS, MAIL = ("datasets", "books"), ("alerts", "email")
NO_LOGIN = {"user_env": None, "password_env": None}


def change(place, **changes):
    seen = editing.settings_at(read_config(Path("keur.toml")), place)
    wanted = {key: value for key, value in (seen | changes).items() if value is not None}
    return editing.save(Path("keur.toml"), workspace(), place, seen, wanted)


@pytest.mark.parametrize(
    ("place", "changes"),
    [
        (BOOKS, {"schedule": "0 6 * * 1"}),
        (BOOKS, {"thresholds": None}),
        (BOOKS, {"thresholds": [{"min_conforming": 90}, {"max_violations": 3}]}),
        (("datasets", 'new "one"'), {"source": "a\\b.ttl"}),
        (MAIL, {"to": ["other@example.org"]}),
        (("alerts",), {"services": [{"url": "json://example.org/hook"}]}),
    ],
)
def test_an_edit_keeps_the_comments_and_the_rest(place, changes):
    file = write("keur.toml", SETTINGS)
    change(place, **changes)
    saved = editing.settings_at(read_config(file), place)
    assert {key: saved.get(key) for key in changes} == changes
    for comment in ("# Our catalogues.", "# production", "# Agreed with", "# Mail goes"):
        assert file.read_text().count(comment) == 1
    assert read_config(file).dataset("books").job.source.variables.password == "WORD"


def test_another_persons_edit_is_never_overwritten():
    file = write("keur.toml", SETTINGS)
    seen = editing.settings_at(read_config(file), BOOKS)
    change(MAIL, to=["other@example.org"])
    editing.save(file, workspace(), BOOKS, seen, seen | {"keep": 5})
    with pytest.raises(KeurError, match="Someone else changed"):
        editing.save(file, workspace(), BOOKS, seen, seen | {"keep": 9})
    assert read_config(file).dataset("books").keep == 5
    assert "other@example.org" in file.read_text()


def test_a_mistake_is_not_written():
    file = write("keur.toml", SETTINGS)
    with pytest.raises(KeurError, match="no cron schedule"):
        change(BOOKS, schedule="often")
    assert file.read_text() == SETTINGS


@pytest.mark.parametrize(
    ("place", "changes"),
    [
        (BOOKS, {"source": "https://other.example.org/sparql"}),
        (BOOKS, {"source": "https://data.example.org/query"}),
        (MAIL, {"host": "other.example.org"}),
        (MAIL, {"port": 2525}),
    ],
)
def test_stored_credentials_neither_go_to_a_new_address_nor_vanish_unasked(place, changes):
    file = write("keur.toml", SETTINGS)
    with pytest.raises(KeurError, match="A login is stored"):
        change(place, **changes)
    assert file.read_text() == SETTINGS
    assert (
        changes.items() <= editing.settings_at(change(place, **changes, **NO_LOGIN), place).items()
    )


def test_without_recipients_the_other_mail_settings_stay():
    write("keur.toml", SETTINGS)
    assert change(MAIL, to=None).channels == ()
    (mail,) = change(MAIL, to=["new@example.org"]).channels
    assert (mail.host, mail.password_env) == ("mail.example.org", "WORD")


@pytest.mark.parametrize(
    ("place", "changes"),
    [
        (BOOKS, {"source": "https://other.example.org/sparql"}),
        (BOOKS, {"source": "https://ours.example.org@other.example.org/"}),
        (BOOKS, {"source": "https://other.example.org/../../.keur/uploads/a"}),
        (BOOKS, {"source": "dumps/../keur.toml"}),
        (BOOKS, {"source": "dumps/link"}),
        (BOOKS, {"profile": "https://other.example.org/shapes.ttl"}),
        (BOOKS, {"vocabularies": ["elsewhere.ttl"]}),
        (MAIL, {"host": "other.example.org"}),
        (("alerts",), {"services": [{"url": "json://other.example.org/hook"}]}),
        (("alerts",), {"services": [{"url": "http://other.example.org/hook"}]}),
        (
            ("alerts",),
            {
                "services": [
                    {"url": "mailto://ours.example.org?smtp=other.example.org&from=a@example.org"}
                ]
            },
        ),
    ],
)
def test_with_a_login_only_the_installers_places_can_be_named(place, changes):
    places = 'source_folders = ["dumps"]\nsource_hosts = ["ours.*"]\nalert_hosts = ["ours.*"]\n'
    file = write("keur.toml", SETTINGS + LOGIN + places)
    write("dumps/a.ttl", "").with_name("link").symlink_to(file)
    with pytest.raises(KeurError, match="may not be named from the browser"):
        change(place, **changes, **NO_LOGIN)
    change(BOOKS, source="dumps/a.ttl", profile="https://ours.example.org/shapes.ttl", **NO_LOGIN)
    change(("alerts",), services=[{"url": "json://ours.example.org/hook"}])


def test_with_a_login_all_places_start_closed():
    write("keur.toml", SETTINGS + LOGIN)
    with pytest.raises(KeurError, match="source_folders"):
        change(BOOKS, source="data.ttl", **NO_LOGIN)
    assert change(BOOKS, schedule="@daily").dataset("books").timetable


@pytest.mark.parametrize(
    ("cron", "rhythm"),
    [
        ("30 6 * * 0", Rhythm("week", 6, 30, 7)),
        ("0 23 15 * *", Rhythm("month", 23, 0, 15)),
        ("5 * * * *", Rhythm("hour", minute=5)),
        ("0 6 * * 1-5", None),
        ("0 6 31 * *", None),
    ],
)
def test_a_schedule_in_words(cron, rhythm):
    assert rhythm_of(cron) == rhythm
