"""The bridge's connection to plexyd."""
