"""gauge."""
