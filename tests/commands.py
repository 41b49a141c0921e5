"""Runs the command in a process of its own, without importing keur anew each time.

Importing takes most of a small command's time. So one process imports everything, and each command
is a fork of it.
"""

import atexit
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_PRELOADED = "engine.steps profiles.reading cli.reporting cli.exporting monitor.running"
_CONTEXT.set_forkserver_preload([__name__, *(f"keur.{each}" for each in _PRELOADED.split())])


def forked(arguments):
    with tempfile.TemporaryDirectory() as folder:
        out, err = Path(folder, "out"), Path(folder, "err")
        process = _CONTEXT.Process(target=_main, args=(arguments, dict(os.environ), out, err))
        process.start()
        process.join()
        texts = (each.read_text(encoding="utf-8") for each in (out, err))
        return subprocess.CompletedProcess(arguments, process.exitcode, *texts)


def _main(arguments, environment, out, err):
    from keur.__main__ import main

    os.environ.clear()
    os.environ.update(environment)
    for number, file in ((1, out), (2, err)):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["keur", *arguments]
    try:
        main()
    except Exception:
        sys.excepthook(*sys.exc_info())
    finally:
        # The command ends itself in such a handler, and a fork does not run them.
        atexit._run_exitfuncs()
