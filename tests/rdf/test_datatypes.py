"""Which texts are values of a datatype, and how values compare."""

import pytest

from keur.rdf import XSD, Term, datatypes


def typed(written):
    text, _, name = written.partition("^")
    return Term("literal", text, "", name and XSD + name)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("date", "2000-02-29 -0044-03-15 2020-01-01+14:00", "1900-02-29 2020-1-1 2020-01-01+15:00"),
        ("dateTimeStamp", "2020-01-01T24:00:00Z", "2020-01-01T12:00:00 2020-01-01T24:00:01Z"),
        ("gMonthDay", "--02-29", "--02-30 02-28"),
        ("byte", "-128 +127 007", "128 1.0"),
        ("positiveInteger", "1", "0 -1"),
        ("double", "1e3 .5 -INF NaN", "1,5 inf e3"),
        ("duration", "P1Y2M3DT4H -PT0.5S", "P PT P1H P1YT"),
        ("boolean", "true 0", "True yes"),
    ],
)
def test_values(name, good, bad):
    texts = [*good.split(), *bad.split()]
    assert [each for each in texts if datatypes.is_value(each, XSD + name)] == good.split()


@pytest.mark.parametrize(
    ("first", "second", "order"),
    [
        ("01^int", "1.0^decimal", 0),
        ("9^integer", "1e1^double", -1),
        ("9", "10", 1),
        ("1^integer", "1", None),
        ("NaN^double", "1^double", None),
        ("1790^gYear", "1861-06-02^date", None),
        ("2020-01-01T00:30:00+01:00^dateTime", "2019-12-31T23:30:00Z^dateTime", 0),
        ("2020-01-01T12:00:00^dateTime", "2020-01-01T13:00:00Z^dateTime", None),
        ("2020-01-01T12:00:00^dateTime", "2020-01-03T13:00:00Z^dateTime", -1),
        ("PT90M^duration", "PT1H^duration", 1),
        ("P1M^duration", "P30D^duration", None),
    ],
)
def test_order(first, second, order):
    assert datatypes.order(typed(first), typed(second)) == order
    assert datatypes.order(typed(second), typed(first)) == (order and -order)


@pytest.mark.parametrize(
    ("value", "bound", "orders"),
    [("1871-05-12", "2030", {-1}), ("2030-05-12", "2030", {0}), ("2030", "2030-05-12", {-1, 0, 1})],
)
def test_moments_of_different_precision(value, bound, orders):
    assert datatypes.possible_orders(*map(datatypes.as_moment, (value, bound))) == orders
