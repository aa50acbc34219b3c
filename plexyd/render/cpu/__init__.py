"""The renderer that needs no GPU. `pixels/` blends all the quads of a span in one pass, with SIMD,
and writes each pixel once, so it can paint straight into a card's uncached memory.
"""
