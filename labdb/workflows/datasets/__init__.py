"""A study as a data set to publish: one ZIP file that is a Frictionless Data Package."""
