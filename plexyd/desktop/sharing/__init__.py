"""The clipboard, the primary selection and drag-and-drop."""

# The best first. All of them are offered for text that the server itself copies.
TEXT_TYPES = ("text/plain;charset=utf-8", "UTF8_STRING", "text/plain")
