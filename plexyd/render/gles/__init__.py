"""The renderer for GPUs: OpenGL ES 2 on a render node, through EGL and GBM.

There is one context, always current on the loop's thread. It has no window: it paints into GBM
buffers for a card, or into a texture that is read back for anything that lies in memory. Clients'
DMA-BUFs are imported once, and of shared memory only the damage is uploaded. No frame for a card
waits for the GPU. The libraries are loaded when the first context is made.
"""
