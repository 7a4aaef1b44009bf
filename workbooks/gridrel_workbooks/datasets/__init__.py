"""Example data, each with its source."""
