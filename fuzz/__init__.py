"""Fuzzers, the sanitizer run and the soak. See docs/performance.md."""
