"""Sampled states and sampled years. The public names are exported by `gridrel.network`."""
