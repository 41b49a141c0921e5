from itertools import count

from keur.system.threads import in_parallel


def test_an_item_is_taken_only_when_a_worker_is_free():
    items = count()
    item, result = next(in_parallel(lambda each: -each, items, 2))
    assert (result, next(items)) == (-item, 3)


def test_every_item_is_done_once():
    assert sorted(in_parallel(str, range(7), 3)) == [(each, str(each)) for each in range(7)]
