from tests.support import books, exported, run


def test_a_run_that_outgrows_its_memory_gets_more(monkeypatch):
    data = books(**{f"b{number}": (None, "nl") for number in range(50)})
    expected = exported(run(data, "books.csv"))
    monkeypatch.setattr("keur.engine.staging._FIRST_MEGABYTES", 5)
    assert exported(run(data, "books.csv", dataset="tight")) == expected
