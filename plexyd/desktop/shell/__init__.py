"""Surfaces that have a place in the layout: what windows, popups and layer surfaces share.

"Layer" means one of layer-shell's four: background, bottom, top or overlay. A new size shows
only with the buffer that was drawn for it (`configures.py`), so no frame appears half changed.
`focus.py` alone moves the keyboard focus; the others register claims with it. A popup or layer
surface states what it needs of its collection as a protocol, and so does not import it.
"""
