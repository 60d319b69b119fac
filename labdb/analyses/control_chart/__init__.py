"""control_chart."""
