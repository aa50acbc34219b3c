"""What a desktop on a real screen owes the login around it: logind, systemd, D-Bus and autostart.

Only the `kms` backend loads this, so a nested or headless desktop never touches the user's session.
Each part does without whatever service is absent.
"""
