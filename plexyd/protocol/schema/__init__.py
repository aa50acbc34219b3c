"""The one description of the wire. `python -m plexyd.protocol.generate` derives the rest."""

from . import (
    connection,
    core,
    data,
    dmabuf,
    input,
    leases,
    libplexy,
    outputs,
    pens,
    shell,
    surfaces,
    text_input,
    trusted,
    workspaces,
)

SECTIONS = [
    module.SECTION
    for module in (
        core,
        libplexy,
        connection,
        surfaces,
        dmabuf,
        shell,
        workspaces,
        input,
        pens,
        text_input,
        data,
        leases,
        trusted,
        outputs,
    )
]
MESSAGES = [message for section in SECTIONS for message in section.messages]
DIALECT = libplexy.DIALECT
