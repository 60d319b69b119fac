"""Draft, approve and issue reports, and keep them."""
