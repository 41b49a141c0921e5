"""Runs a command and reports its cost. A child's peak memory starts at its parent's, so the
parent has to be small.
"""

import json
import resource
import subprocess
import sys
import time

started = time.perf_counter()
status = subprocess.call(sys.argv[1:])
seconds = time.perf_counter() - started
megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
print("\n" + json.dumps([seconds, megabytes, status]), file=sys.stderr)
