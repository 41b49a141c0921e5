import shutil
import sys

from benchmarks import bench, endpoints, files, pages

_MEASUREMENTS = {
    each.__name__: each
    for each in (
        *(files.rust, files.pyshacl, endpoints.jena, endpoints.scale),
        *(endpoints.scale_with_cache, endpoints.memory, files.large_file, pages.dashboard),
    )
}

try:
    if unknown := set(sys.argv[1:]) - _MEASUREMENTS.keys():
        sys.exit(f"There is no {unknown.pop()}. Choose from: {', '.join(_MEASUREMENTS)}.")
    print("| Measure | Result | Target |\n|---|---|---|")
    for name in sys.argv[1:] or _MEASUREMENTS:
        _MEASUREMENTS[name]()
finally:
    shutil.rmtree(bench.FOLDER)
