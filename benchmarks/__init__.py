"""Speed and memory against LattE and barvinok. The method is in docs/performance.md."""
