"""What outlasts one server: its programs, its bridge and its saved state.

A session goes on through a crash, a restart and an upgrade, so whatever is written here for the
next server may be read by a later version, and may be damaged. Damage costs places, never a lock.
"""
