"""Retention against an unaged control, and the decay that it follows."""
