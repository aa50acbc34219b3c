"""The clipboard, the primary selection and drag-and-drop.

Only the client with the keyboard focus, or a trusted one, sets or sees a selection. Data travels
through pipes from source to reader and never blocks the loop. The server keeps a copy of the
clipboard, so that it outlives the program that it came from.
"""

# The best first. All of them are offered for text that the server itself copies.
TEXT_TYPES = ("text/plain;charset=utf-8", "UTF8_STRING", "text/plain")
