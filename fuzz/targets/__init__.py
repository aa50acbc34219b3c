"""One module for each parser. Each has `run(data)`, which raises on a finding."""

TARGETS = ("display", "eis", "wayland", "control", "edid", "xcursor")
