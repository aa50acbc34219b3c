"""What every part of the desktop stands on: the context, clients, roles and rectangles.

Nothing here knows of outputs, input or windows, so any part can use it without a circle.
"""
