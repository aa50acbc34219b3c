"""plexy-run: one command on a private desktop, in place of xvfb-run.

This process becomes the server, so signals, the command's status and clearing up work as they do
for `plexyd -- COMMAND`. `arguments` reads xvfb-run's flags, and `job` has what a run adds.
"""
