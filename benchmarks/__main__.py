import shutil
import sys

from benchmarks import bench, endpoints, files, pages
from benchmarks.handover import handover
from benchmarks.large_stores import large_fuseki, large_virtuoso
from benchmarks.many_shapes import many_shapes
from benchmarks.unstated import unstated

_USUAL = (
    *(
        files.rust,
        files.odd_literals,
        files.other_syntaxes,
        many_shapes,
        files.pyshacl,
        files.draft,
        files.fixes,
        files.large_file,
        files.little_memory,
    ),
    files.plain_way,
    handover,
    unstated,
    *(endpoints.jena, endpoints.scale, endpoints.memory, endpoints.links),
    *(large_fuseki, large_virtuoso),
    *(pages.dashboard, pages.datasets),
)
_MEASUREMENTS = {each.__name__: each for each in (*_USUAL, endpoints.at_size)}

try:
    if unknown := set(sys.argv[1:]) - _MEASUREMENTS.keys():
        sys.exit(f"There is no {unknown.pop()}. Choose from: {', '.join(_MEASUREMENTS)}.")
    print("| Measure | Result | Target |\n|---|---|---|")
    for name in sys.argv[1:] or [each.__name__ for each in _USUAL]:
        _MEASUREMENTS[name]()
finally:
    shutil.rmtree(bench.FOLDER)
