"""The store leaves out sound ISBNs, and never one that keur would find fault with."""

from random import Random

import pytest
from stdnum import ean

from keur.constraints.isbn import SoundIsbn
from keur.rdf import literal
from tests.support import EX, run, turtle, write

PROFILE = "shapeID,target,propertyID,holds\nBook,sdo:Book,sdo:isbn,{}\n"


def long_isbn(random):
    start = random.choice(["978", "979"]) + f"{random.randrange(10**9):09}"
    return start + ean.calc_check_digit(start)


def short_isbn(random):
    start = f"{random.randrange(10**9):09}"
    return start + "0123456789X"[sum(at * int(each) for at, each in enumerate(start, 1)) % 11]


def as_people_write(random):
    signs = list(random.choice([long_isbn, short_isbn])(random))
    if random.random() < 0.5:
        signs[random.randrange(len(signs))] = random.choice("0123456789Xx")
    for _ in range(random.choice([0, 0, 1, 3, 4])):
        signs.insert(random.randrange(len(signs)), random.choice(["-", "-", " ", " - ", " (", "."]))
    before = random.choice(["", "", " ", "ISBN ", "urn:isbn:", "ISBN-10: ", "ISBN 13 ", "(OCoLC)"])
    after = random.choice(["", "", " ", " (paperback)", " (deel 123)", " (één)", "x", " : € 9"])
    return before + "".join(signs) + after


def checked_with(values, holds, source_of):
    lines = (f':b{n} a sdo:Book ; sdo:isbn "{each}" .' for n, each in enumerate(values))
    return run(source_of(turtle("\n".join(lines))), write("p.csv", PROFILE.format(holds)))


def assert_same_as_judging_each(source_of):
    random = Random(1)
    values = [as_people_write(random) for _ in range(2000)]
    for holds in ("ISBN", "identifier"):
        judge = SoundIsbn(holds == "ISBN").validate_value
        bad = {f"{EX}b{n}" for n, each in enumerate(values) if judge(literal(each), None)}
        findings = checked_with(values, holds, source_of).findings()
        assert {each.record for each in findings if each.check == "bad_isbn"} == bad
        assert len(bad) > 100


def assert_sound_ones_stay_in_the_store(source_of):
    random = Random(2)
    sound = [f"ISBN {make(random)} (geb.)" for make in (long_isbn, short_isbn) for _ in range(100)]
    checked = checked_with([*sound, "PPN 123", "9789023425695"], "identifier", source_of)
    assert [each.value for each in checked.findings()] == ["9789023425695"]
    assert {each.rows for each in checked.queries.asked if "bad_isbn" in each.step} == {1}


CHECKS = [assert_same_as_judging_each, assert_sound_ones_stay_in_the_store]


@pytest.mark.parametrize("check", CHECKS)
def test_on_a_file(check):
    check(lambda file: file)


@pytest.mark.every_store
@pytest.mark.parametrize("check", CHECKS)
def test_on_a_server(check, server):
    def held(file):
        server.hold(file)
        return server.url

    check(held)
