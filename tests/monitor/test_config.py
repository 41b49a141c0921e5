"""`keur.toml`, and the thresholds that decide the exit status of `keur run`."""

import json
import re
from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.monitor.config import read_config
from keur.monitor.running import run_dataset
from tests.support import ROOT, books, command, workspace, write

DATASET = '[datasets.test]\nsource = "data.ttl"\nprofile = "books.csv"\n'


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "datasets: There is no dataset"),
        ("[datasets.test]", r"datasets.test.source: This key is required"),
        ('[datasets]\nsource = "x"', "datasets.source: This must be a table"),
        (DATASET + "shedule = '@daily'", "datasets.test.shedule: .* Did you mean schedule"),
        (DATASET + "schedule = 'Monday'", "schedule: .*no cron schedule"),
        (DATASET + "schedule = '0 0 30 2 *'", "schedule: .*no cron schedule"),
        (DATASET + "timezone = 'Amsterdam'", "timezone: .*Europe/Amsterdam"),
        (DATASET + "keep = '5'", "keep: This must be a whole number"),
        (DATASET + "keep = 0", "keep: Use a number from 1"),
        (DATASET + "graphs = ['main']", "graphs: .*no IRI"),
        (DATASET + "password_env = 'hunter 2!'", r"password_env: Give the name[^!]*$"),
        (
            DATASET + "thresholds = [{min_conforming = 980}]",
            r"thresholds\[1\].min_conforming: .* 100",
        ),
        (DATASET + "thresholds = [{entity = 'Book'}]", "needs one of"),
        (DATASET + "[alerts.email]\nhost = 'x'\nfrom = 'a@b'\nto = 'c'", "alerts.email.to: "),
        (DATASET + "source = 'twice'", "not valid TOML"),
    ],
)
def test_a_mistake_is_reported_with_its_key(text, problem):
    with pytest.raises(KeurError, match=f"keur.toml.*{problem}"):
        read_config(write("keur.toml", text)).names()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_file_as_people_save_it(encoding):
    text = "# Eén\n" + DATASET
    clean = read_config(write("keur.toml", text))
    assert read_config(write("keur.toml", text.replace("\n", "\r\n").encode(encoding))) == clean


def test_the_documented_example_is_valid():
    page = (ROOT / "docs/monitoring.md").read_text(encoding="utf-8")
    blocks = [each for each in re.findall(r"(?s)```toml\n(.*?)```", page) if "[[waiver" not in each]
    config = read_config(write("keur.toml", "".join(blocks)))
    assert len(config.channels) == 3
    assert config.datasets["catalogue"].thresholds


def test_the_documented_shared_installations_are_valid():
    page = (ROOT / "docs/service.md").read_text(encoding="utf-8")
    blocks = re.findall(r"(?s)```toml\n(.*?)```", page)
    with_login, behind_a_proxy, supplier, token = blocks
    assert read_config(write("keur.toml", with_login)).access.login
    token = token.removeprefix("[dashboard]")
    access = read_config(write("keur.toml", behind_a_proxy + token + supplier)).access
    assert access.datasets_of("someone@north.example") == {"north"}
    assert access.api_token_env == "KEUR_API_TOKEN"


@pytest.mark.parametrize(
    ("threshold", "status"),
    [
        ("", 1),
        ("{min_conforming = 50}", 0),
        ("{min_conforming = 50.1}", 1),
        ("{entity = 'Book', element = 'title', min_conforming = 75}", 0),
        ("{element = 'sdo:name', check = 'missing', max_violations = 0}", 1),
        ("{check = 'too_many', max_violations = 0}", 0),
        ("{max_violations = 2}, {element = 'language', min_present = 100}", 0),
        ("{max_violations = 2}, {element = 'author', min_present = 1}", 1),
        ("{entity = 'Boek', max_violations = 0}", 2),
        ("{element = 'titel', max_violations = 0}", 2),
    ],
)
def test_thresholds_decide_the_exit_status(threshold, status):
    books(a=("A", "dut"), b=("B", "dut"), c=(None, "dut"), d=("D", "nl"))
    config = read_config(write("keur.toml", f"{DATASET}thresholds = [{threshold}]"))
    assert run_dataset(config, config.dataset("test"), workspace()).exit_status == status


def test_one_failing_dataset_is_recorded_and_the_others_run():
    books(a=("A", "dut"))
    write("keur.toml", '[datasets.broken]\nsource = "absent.ttl"\n' + DATASET + "keep = 1")
    Path("elsewhere").mkdir()
    for _ in range(2):
        done = command("run", "--config=../keur.toml", "--json", cwd="elsewhere")
    assert done.returncode == 2
    assert [each["status"] for each in json.loads(done.stdout)] == ["failed", "complete"]
    assert [len(list(workspace().runs(name))) for name in ("broken", "test")] == [2, 1]
    assert command("run", "test").returncode == 0
    assert "Choose one of: broken, test" in command("run", "tset").stderr
