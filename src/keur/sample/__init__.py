"""A generated Dutch catalogue with known faults, for the demo, the tests and the benchmarks."""
