"""How much of the scatter in results comes from measuring them."""
