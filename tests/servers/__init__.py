"""Real triplestores on loopback, for the tests, the benchmarks and `make fuseki`."""

import socket
import subprocess
import time
import urllib.request
from pathlib import Path

CACHE = Path(__file__).parents[2] / ".cache"
LIGHT_JAVA = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
"""For small data: quick to start, and light on the CPU."""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def start(command: list[str], port: int, folder: Path) -> "subprocess.Popen[bytes]":
    """Start a server in a folder, and wait until it listens."""
    log = folder / f"server-{port}.log"
    with log.open("wb") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        if is_listening(port):
            return process
        time.sleep(0.1)
    stop(process)
    raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()[-2000:]}")


def stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()


def send(url: str, body: bytes, media_type: str, method: str = "POST") -> None:
    request = urllib.request.Request(url, body, {"Content-Type": media_type}, method=method)
    urllib.request.urlopen(request).close()
