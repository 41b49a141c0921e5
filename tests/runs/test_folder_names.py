"""Datasets keep their own runs on systems that ignore case, or that reserve some names."""

from pathlib import Path
from urllib.parse import unquote

import pytest

from keur.runs.folder_names import folder_name
from tests.support import books, run, workspace


def test_names_that_differ_by_case_share_no_file():
    names, data = ["Books", "books", "BOOKS", "bOOKS"], books(a=("A", "dut"))
    made = {name: run(data, "books.csv", name).id for name in names}
    assert {name: [each.id for each in workspace().runs(name)] for name in names} == {
        name: [run_id] for name, run_id in made.items()
    }
    assert workspace().datasets() == sorted(names)
    files = [str(each).lower() for each in Path(".keur").glob("*/*")]
    assert len(files) == len(set(files))
    assert len({workspace().state_file(name, "lock").name.lower() for name in names}) == 4


@pytest.mark.parametrize(
    ("dataset", "folder"),
    [
        ("aux", "%61ux"),
        ("CON", "%43ON"),
        ("com1.ttl", "%63om1.ttl"),
        ("etc.", "etc%2E"),
        ("..", "%2E%2E"),
        (".hidden", "%2Ehidden"),
        ("console", "console"),
        ("Één/twee", "%C3%89%C3%A9n%2Ftwee"),
    ],
)
def test_a_new_folder_is_legal_on_windows(dataset, folder):
    assert (folder_name(dataset, []), unquote(folder)) == (folder, dataset)


def test_the_folders_of_an_earlier_release_stay_in_use():
    folders = ["Books", "books", "aux", "etc.", "%2E."]
    assert [folder_name(unquote(each), folders) for each in folders] == folders
