"""Writers of the generated files.

What derives from the schema is rewritten by `make generate`, and the Wayland and libei tables by
`make tables`. The results are committed, so that a running server needs neither construct nor an
XML parser, and an install needs no protocol packages. Nothing imports this package at run time.
"""

from pathlib import Path

ROOT = Path(__file__).parents[3]
NOTICE = "Generated from plexyd/protocol/schema by `make generate`. Do not edit."
