"""Hands one target to libFuzzer: python -m fuzz.engine TARGET LIBFUZZER_ARGUMENT..."""

import sys
from importlib import import_module

import atheris

if __name__ == "__main__":
    # The hook stays in place, because the server imports most of its handlers at first use.
    with atheris.instrument_imports(include=["plexyd", "plexy_bridge"]):
        target = import_module(f"fuzz.targets.{sys.argv.pop(1)}")
        atheris.Setup(sys.argv, target.run)
        atheris.Fuzz()
