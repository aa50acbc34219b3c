"""The programs around the server, and what outlives a restart."""
