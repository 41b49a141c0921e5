"""Data that has gone is told, though all that is left conforms."""

import json

import pytest

from keur.runs.loss import losses_among
from tests.support import command, in_process, run, turtle, write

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
    assert [each.after for each in later.manifest.declines] == [(50, 100)]


def test_max_loss_decides_the_exit_status():
    write("p.csv", PROFILE)
    write(
        "keur.toml",
        '[datasets.a]\nsource = "data.ttl"\nprofile = "p.csv"\n'
        "keep = 1\nthresholds = [{max_loss = 5}]\n",
    )
    statuses = []
    for records in (400, 380, 360, 360):
        export(records, records)
        statuses.append(in_process("run"))
    assert statuses == [0, 0, 1, 0]
