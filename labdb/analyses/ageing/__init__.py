"""ageing."""
