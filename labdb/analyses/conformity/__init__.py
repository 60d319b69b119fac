"""The uncertainty budget of a mean, and whether the mean meets a requirement."""
