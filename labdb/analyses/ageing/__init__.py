"""Retention after ageing, its decay, and the time until it falls to a limit."""
