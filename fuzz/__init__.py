"""Fuzzers, the sanitizer run and the soak. See docs/fuzzing.md."""
