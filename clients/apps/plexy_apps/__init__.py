"""The panel, the wallpaper and demos: ordinary clients with no special rights."""
