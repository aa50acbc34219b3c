"""The display socket."""
