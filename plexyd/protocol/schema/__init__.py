"""The one description of the wire. `python -m plexyd.protocol.generate` derives the rest."""

from . import (
    connection,
    core,
    data,
    dmabuf,
    foreign,
    grants,
    input,
    leases,
    libplexy,
    outputs,
    pens,
    pictures,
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
        foreign,
        input,
        pens,
        text_input,
        data,
        leases,
        trusted,
        grants,
        outputs,
        pictures,
    )
]
MESSAGES = [message for section in SECTIONS for message in section.messages]
DIALECT = libplexy.DIALECT
