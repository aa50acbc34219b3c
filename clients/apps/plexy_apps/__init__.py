"""The panel, the wallpaper and demos.

They are ordinary clients of the public `plexy` library, with no access to the control socket. So
a crash in one costs only that program, they outlive the server's restart like any other, and
whatever they do, another author's panel can do too.
"""
