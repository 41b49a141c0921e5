"""Runs a command and reports its cost. A child's peak memory starts at its parent's, so the
parent has to be small.
"""

import json
import resource
import subprocess
import sys
import time

if allowed_bytes := int(sys.argv[1]):
    resource.setrlimit(resource.RLIMIT_DATA, (allowed_bytes, allowed_bytes))
started = time.perf_counter()
status = subprocess.call(sys.argv[2:])
seconds = time.perf_counter() - started
megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
print("\n" + json.dumps([seconds, megabytes, status]), file=sys.stderr)
