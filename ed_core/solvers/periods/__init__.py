"""Several periods."""
