"""Made-up graphs, for tests and benchmarks."""
