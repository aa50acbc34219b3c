"""Keyboards, mice, tablets and touchscreens through evdev; touchpads through libinput."""
