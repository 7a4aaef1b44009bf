"""Several areas joined by ties."""
