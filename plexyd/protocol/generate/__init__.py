"""Writers of the files that derive from the schema."""

NOTICE = "Generated from plexyd/protocol/schema by `make generate`. Do not edit."
