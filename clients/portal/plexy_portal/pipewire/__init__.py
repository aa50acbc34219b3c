"""As much of libpipewire as a source of video needs. It is loaded at the first stream."""
