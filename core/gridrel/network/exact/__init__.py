"""Exact risk on trees, and the exact flow between two areas. Nothing here is public."""
