"""How decorations and cursors look.

These modules paint and load pictures and know nothing of windows: the desktop decides where the
pictures go. They need Pillow or a theme's files, so each is imported when it is first shown. Only
the sizes that placement and input need are here.
"""

TITLE_HEIGHT = 32
BORDER = 1
BUTTON_WIDTH = 28
BAR_PADDING = 4
