"""Whether a stable process keeps within its specification."""
