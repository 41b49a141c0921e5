"""A supplier's trial of a delivery keeps nothing, fetches nothing, and has limits."""

import io
import json
import zipfile
from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.monitor.config import read_config
from keur.monitor.deliveries import require_small, try_delivery
from keur.monitor.running import run_dataset
from tests.servers.site import Site
from tests.support import BOOKS, EX, books, rows, turtle, workspace, write

GOOD = ("A", "dut")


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
