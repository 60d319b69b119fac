"""Control limits, capability and gauge studies."""
