"""A seeded run of mishaps: the server is killed, stopped and restarted under busy programs.

After each one, every promise is checked: no program is lost, no key sticks, the lock never opens,
and every title bar is within reach. A seed fixes the order of the mishaps, not their timing.
"""
