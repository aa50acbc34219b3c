"""From clients' buffers to pictures: surfaces, the scene, damage, the frame clock, renderers.

All that runs for each frame is compiled. The scene decides what to paint and when, and knows a
renderer only through `renderer.pxd`; `cpu/` and `gles/` do the painting, and `choice.py` picks one.
Nothing here knows what a window is: policy reaches a surface through its role, and only when its
size or a setting changes.
"""
