"""Buffers, the scene, damage, pixels and the frame clock."""
