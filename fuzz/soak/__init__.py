"""A long run of ordinary use, after which memory and descriptors must be where they were."""
