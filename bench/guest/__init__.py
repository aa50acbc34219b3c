"""Scenes on KMS and a GPU, in the emulated machine of the VM tests."""
