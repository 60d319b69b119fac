"""Whether routine results stay within the limits that a baseline sets."""
