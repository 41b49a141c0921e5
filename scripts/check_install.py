"""Install keur outside the checkout, from a wheel and from git, and use each installation."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from keur.sample.catalogue import Sample
from tests.servers.dashboard import chromium, serving

ROOT = Path(__file__).absolute().parents[1]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python = folder / "venv" / "bin" / "python"
        _run(sys.executable, "-m", "build", "--quiet", "--outdir", folder, ROOT)
        _run(sys.executable, "-m", "venv", folder / "venv")
        pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
        for source in (next(folder.glob("*.whl")), f"git+{ROOT.as_uri()}"):
            _run(*pip, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", source)
            _use(python, Path(tempfile.mkdtemp(dir=folder)))
            _run(*pip, "uninstall", "--yes", "keur")
            print(f"keur works when installed from {source}")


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
    with serving(folder, python=str(python), verb="demo") as url, chromium() as browser:
        page = browser.new_page()
        page.goto(url)
        page.get_by_text("Records with a violation, per element").wait_for(timeout=120_000)


def _run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


if __name__ == "__main__":
    main()
