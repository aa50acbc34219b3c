"""Rewrites the generated files of a checkout, or with --check reports the stale ones."""

import sys

from . import ROOT, c_header, python_tables, reference

FILES = {
    "include/plexy_protocol.h": c_header.header,
    "plexyd/protocol/messages.py": python_tables.messages,
    "plexyd/protocol/messages.pyi": python_tables.message_stubs,
    "plexyd/protocol/constants.py": python_tables.constants,
    "docs/protocol-reference.md": reference.page,
}


def main(check: bool) -> int:
    status = 0
    for name, write in FILES.items():
        path, wanted = ROOT / name, write()
        if path.exists() and path.read_text() == wanted:
            continue
        if check:
            print(f"{name} is out of date: run `make generate`", file=sys.stderr)
            status = 1
        else:
            path.write_text(wanted)
    return status


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv[1:]))
