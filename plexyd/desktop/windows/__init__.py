"""Windows: their state, stacking, workspaces, placement, decorations and lists."""
