"""Ranges to core values, and core results to ranges."""
