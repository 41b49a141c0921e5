"""Install keur outside the checkout, and use each installation.

The wheel gets the versions in `constraints.txt`. The installation from git gets the lowest that
`pyproject.toml` allows.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from keur.sample.catalogue import Sample
from tests.servers.dashboard import chromium, serving, settle

ROOT = Path(__file__).absolute().parents[1]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        uv = [sys.executable, "-m", "uv", "--quiet"]
        _run(*uv, "build", "--out-dir", folder, ROOT)
        versions = {
            str(next(folder.glob("*.whl"))): ["--constraint", str(ROOT / "constraints.txt")],
            f"git+{ROOT.as_uri()}": ["--resolution=lowest-direct", f"-r{ROOT / 'pyproject.toml'}"],
        }
        for source, options in versions.items():
            place = Path(tempfile.mkdtemp(dir=folder))
            python = place / "venv" / "bin" / "python"
            _run(*uv, "venv", "--python", sys.executable, place / "venv")
            _run(*uv, "pip", "install", "--python", python, *options, source)
            _use(python, place)
            print(f"keur works when installed from {source}, with {options[0]}")


def _use(python: Path, folder: Path) -> None:
    offenders = {record for record, _, _ in Sample(25).write(folder / "sample.ttl")}
    command = [str(python.with_name("keur")), "check", "sample.ttl", "--json"]
    checked = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False)
    entities = json.loads(checked.stdout)["entities"].values()
    assert sum(each["conforming"] for each in entities) == 100 - len(offenders)
    _run(
        python,
        "-m",
        "keur",
        "export",
        "--format=html",
        f"--workspace={folder}/.keur",
        "-o",
        folder / "r.html",
    )
    as_a_frame = f"import keur; assert len(keur.check({str(folder / 'sample.ttl')!r}).findings)"
    subprocess.run([python, "-c", as_a_frame], cwd=folder, check=True)
    with serving(folder, python=str(python), verb="demo") as url, chromium() as browser:
        page = browser.new_page()
        page.goto(url)
        page.get_by_text("Records with a violation, per element").wait_for(timeout=120_000)
        page.goto(f"{url}/records")
        page.locator(".keur-list td").first.wait_for(timeout=120_000)
        settle(page)
        assert not page.get_by_test_id("stException").count()


def _run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


if __name__ == "__main__":
    main()
