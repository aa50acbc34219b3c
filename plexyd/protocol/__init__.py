"""The wire protocols: the schema, and the tables generated from it."""
