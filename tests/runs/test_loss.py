"""Data that has gone is told, though all that is left conforms."""

import json

import pytest

from keur.errors import KeurError
from keur.runs import figures
from keur.runs.loss import losses_among
from keur.runs.wording import Wording
from keur.ui.cards import trend_in_words
from tests.servers.fake import FakeEndpoint
from tests.support import EX, books, command, in_process, run, turtle, workspace, write

PROFILE = "shapeID,target,propertyID,mandatory\nBook,sdo:Book,sdo:name,TRUE\n,,sdo:about,FALSE\n"


def export(records, with_subject):
    subjects = "".join(f":b{n} sdo:about :x ." for n in range(with_subject))
    return turtle("".join(f':b{n} a sdo:Book ; sdo:name "B" .' for n in range(records)) + subjects)


def loss_of(*arguments):
    done = command(*arguments, "--json")
    return done.returncode, [
        (each["element"], each["before"], each["after"]) for each in json.loads(done.stdout)["loss"]
    ]


@pytest.mark.parametrize(
    ("before", "after", "lost"),
    [
        ((1000, 1000), (100, 100), [""]),
        ((100, 100), (100, 0), ["https://schema.org/about"]),
        ((100, 100), (90, 90), []),
        ((100, 100), (89, 89), [""]),
        ((100, 100), (100, 90), []),
        ((100, 100), (100, 89), ["https://schema.org/about"]),
        ((20, 20), (11, 2), []),
        ((100, 50), (200, 200), []),
    ],
)
def test_what_counts_as_a_loss(before, after, lost):
    write("p.csv", PROFILE)
    run(export(*before), "p.csv")
    assert [
        each.element for each in losses_among(run(export(*after), "p.csv").manifest.declines)
    ] == lost


def test_a_loss_stands_beside_the_verdict_and_leaves_the_exit_status():
    check = ("check", "data.ttl", "--profile", write("p.csv", PROFILE))
    export(100, 100)
    assert in_process(*check) == 0
    export(50, 0)
    assert (
        loss_of(*check)
        == loss_of("diff")
        == (0, [(None, 100, 50), ("https://schema.org/about", 100, 0)])
    )
    assert "Book went from 100 records to 50" in command("diff").stdout
    export(20, 0)
    assert "Data lost" in command(*check).stdout.splitlines()[1]


@pytest.mark.parametrize(("old", "new"), [("sdo:Book,", "sdo:Film,"), ("sdo:about", "sdo:genre")])
def test_a_changed_profile_is_no_loss(old, new):
    export(100, 100)
    films = turtle(':f a sdo:Film ; sdo:name "F" .', "films.ttl")
    for profile in (PROFILE, PROFILE.replace(old, new)):
        done = loss_of(
            "check", "data.ttl", films, "--dataset", "a", "--profile", write("p.csv", profile)
        )
        assert done == (0, [])


def test_another_rule_does_not_hide_a_loss():
    run(export(100, 100), write("p.csv", PROFILE))
    later = run(export(50, 50), write("p.csv", PROFILE + ",,sdo:isbn,TRUE\n"))
    assert [(each.entity, each.after) for each in losses_among(later.declines)] == [
        ("Book", (50, 100))
    ]


def nightly(thresholds, *sizes, more=""):
    """The exit status after each of these exports. Only the last run is kept."""
    write("p.csv", PROFILE)
    settings = '[datasets.a]\nsource = "data.ttl"\nprofile = "p.csv"\nkeep = 1\n'
    write("keur.toml", f"{settings}thresholds = [{thresholds}]\n{more}")
    statuses = []
    for records in sizes:
        export(records, records)
        statuses.append(in_process("run"))
    return statuses


def lost_now():
    return [
        (each.entity, each.before[0], each.after[0])
        for each in losses_among(workspace().run("a").declines)
    ]


def test_a_slow_loss_is_noticed_and_stays_until_the_data_is_back():
    assert nightly("{max_loss = 10}", 200, 190, 180, 171, 171) == [0, 0, 0, 1, 1]
    assert lost_now() == [("Book", 200, 171)]
    assert nightly("{max_loss = 10}", 199, 179) == [0, 1]


def test_an_accepted_loss_is_the_new_level(capsys):
    assert nightly("{max_loss = 10}", 100, 30) == [0, 1]
    assert in_process("loss", "accept") == 0
    assert "100 records to 30" in capsys.readouterr().out
    assert lost_now() == []
    assert nightly("{max_loss = 10}", 30, 15) == [0, 1]
    assert lost_now() == [("Book", 30, 15)]


def test_only_the_latest_loss_can_be_accepted():
    write("p.csv", PROFILE)
    _, seen, _ = (run(export(size, 0), "p.csv") for size in (100, 50, 5))
    with pytest.raises(KeurError, match="checked again meanwhile"):
        workspace().accept_loss(seen)


def test_max_loss_has_no_floor():
    assert nightly("{max_loss = 0}", 10, 9) == [0, 1]


@pytest.mark.parametrize("size", [3, 100])
def test_a_loss_of_everything_is_one(size, capsys):
    assert nightly("", size, 0, 0) == [0, 2, 2]
    assert capsys.readouterr().out.count(f"Book went from {size} records to 0") == 2


def test_an_element_keeps_its_level_through_a_run_without_records():
    write("p.csv", PROFILE)
    *_, last = (run(export(*sizes), "p.csv") for sizes in [(50, 50), (0, 0), (50, 0)])
    assert [each.element for each in losses_among(last.declines)] == ["https://schema.org/about"]


@pytest.mark.parametrize(
    ("other", "sizes", "lost"),
    [
        (PROFILE.replace("sdo:Book", "sdo:Film"), (50, 50), ""),
        (PROFILE.replace("sdo:about", "sdo:genre"), (100, 50), "https://schema.org/about"),
    ],
    ids=["another target", "another element"],
)
def test_runs_with_another_profile_in_between_do_not_end_a_loss(other, sizes, lost):
    run(export(100, 100), write("p.csv", PROFILE))
    for profile in (PROFILE, other, other, PROFILE):
        last = run(export(*sizes), write("p.csv", profile))
    (found,) = losses_among(last.declines)
    assert (found.element, found.before, found.after) == (lost, (100, 100), (50, 100))


def test_accepting_a_loss_also_ends_the_levels_that_were_set_aside():
    run(export(100, 100), write("p.csv", PROFILE))
    workspace().accept_loss(run(export(50, 0), write("p.csv", PROFILE.replace("about", "genre"))))
    assert run(export(50, 0), write("p.csv", PROFILE)).declines == ()


def test_small_losses_of_many_entities_add_up():
    rows = "".join(f"C{n},:C{n},sdo:name,FALSE\n" for n in range(8)).replace(",:", f",{EX}")
    write("p.csv", "shapeID,target,propertyID,mandatory\n" + rows)
    for size in (20, 15):
        data = "".join(f":r{n}-{each} a :C{n} ." for n in range(8) for each in range(size))
        done = command("check", turtle(data), "--profile=p.csv")
    assert "the dataset went from 160 records to 120" in done.stdout


def test_a_loss_alerts_once_however_it_grows():
    told = []
    with FakeEndpoint() as hook:
        hook.respond = lambda r: (told.append(json.loads(r.body)), r.send(200, b""))
        # A plain web address among the services is a webhook too.
        alerts = f'[[alerts.services]]\nurl = "{hook.url}"\n'
        nightly("", 100, 95, 80, 80, 50, 100, 20, more=alerts)
    assert [(each["events"][0]["kind"], each["records"]) for each in told] == [
        ("data_lost", 80),
        ("data_lost", 20),
    ]


def test_a_loss_alerts_once_while_a_rule_does_not_run():
    told = []
    write("p.csv", "shapeID,target,propertyID,scheme\nBook,sdo:Book,sdo:genre,Our genres\n")
    with FakeEndpoint() as hook:
        hook.respond = lambda r: (told.append(json.loads(r.body)), r.send(200, b""))
        dataset = '[datasets.a]\nsource = "data.ttl"\nprofile = "p.csv"\n'
        write("keur.toml", f'{dataset}[alerts.webhook]\nurl = "{hook.url}"\n')
        for size in (100, 30, 30):
            export(size, 0)
            assert in_process("run") == 2
    kinds = [event["kind"] for each in told for event in each["events"]]
    assert kinds == ["run_failed", "data_lost"]


def test_no_trend_praises_a_loss():
    before = run(
        books(**{f"b{n}": (None if n < 20 else "B", "dut") for n in range(100)}), "books.csv"
    )
    after = run(books(**{f"b{n}": ("B", "dut") for n in range(40)}), "books.csv")
    trend = figures.trend(after, before, figures.conformance)
    assert round(trend.points) == 20
    assert trend_in_words(Wording(after.profile, "en"), trend)[:2] == ("no trend", "")
