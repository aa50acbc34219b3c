"""Composition on the processor."""
