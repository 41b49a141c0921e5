"""Ctrl-C and SIGTERM end a command quietly, wherever they land."""

import signal
import subprocess
import sys

import pytest

PROGRAM = """
import os, signal, sys, threading, time
from keur.__main__ import main
from keur.runs import sql

# A shell's background job ignores Ctrl-C, and would pass that on.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Seconds of work, not more: now and then DuckDB only sees a signal when a query ends.
SLOW = "SELECT sum(hash(range)) FROM range(200_000_000)"

def stop(after=0):
    threading.Timer(after, os.kill, [os.getpid(), signal.{name}]).start()

def wait_for_stop():
    stop()
    time.sleep(600)

class Destructor:
    def __del__(self):
        wait_for_stop()

class Importer:
    def find_spec(self, name, *_):
        try:
            wait_for_stop()
        except KeyboardInterrupt:
            raise ImportError(name)

def command(work):
    from keur import cli
    app = cli.app_for()
    app.command("work")(work)
    cli.app_for = lambda _: app
    sys.argv[1:] = ["work"]
    main()
"""
MOMENTS = {
    "query": "command(lambda: (stop(0.3), *sql.rows(sql.reader(), SLOW), time.sleep(600)))",
    "destructor": "command(lambda: bool(Destructor()) and time.sleep(600))",
    "import": "command(lambda: sys.meta_path.insert(0, Importer()) or __import__('absent'))",
}


def outcome(name, code):
    program = [sys.executable, "-c", PROGRAM.format(name=name) + code]
    done = subprocess.run(program, capture_output=True, text=True, timeout=60, check=False)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("moment", MOMENTS)
def test_a_stopped_command_says_nothing_and_gives_no_verdict(moment, name):
    assert outcome(name, MOMENTS[moment]) == (130, "", "")


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_command_that_is_still_starting_just_dies(name):
    code = "sys.meta_path.insert(0, Importer()); main()"
    assert outcome(name, code) == (-signal.Signals[name], "", "")


@pytest.mark.parametrize("query", ["list(sql.rows(database, SLOW))", "sql.execute(database, SLOW)"])
def test_a_program_that_uses_keur_gets_its_keyboard_interrupt(query):
    code = f"""
database = sql.reader()
try:
    stop(0.3)
    {query}
    time.sleep(600)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert outcome("SIGINT", code) == (0, "interrupted\n", "")


def test_an_unforeseen_error_is_shown_and_is_no_verdict():
    status, _, errors = outcome("SIGINT", "command(lambda: 1 / 0)")
    assert status == 2
    assert "ZeroDivisionError" in errors
