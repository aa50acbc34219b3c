"""A .desktop file and its Exec line, for the launcher and for autostart."""

import contextlib
import tempfile
from pathlib import Path

from plexyd.system.desktop_entries import LaunchError, command_of, read_entries

SEEDS = [
    b"[Desktop Entry]\nType=Application\nName=A\\sname\nName[de]=Ein Name\nIcon=icon\nTryExec=sh\n"
    b"Exec=run \"two \\\\\\\\ words\" 'more' a\\\\ b %i %c %k %U %%\nTerminal=true\n"
    b"Keywords=a;b;\nOnlyShowIn=plexyd;\n[Desktop Action new]\nExec=other\n"
]


def run(data: bytes) -> None:
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(data)
        entries = read_entries([("a.desktop", Path(file.name))])
    for entry in entries:
        assert 0 < len(entry.name) <= 1024 and len(entry.comment) <= 1024, entry
        with contextlib.suppress(LaunchError):
            assert command_of(entry)
