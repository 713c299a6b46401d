"""The search for the widest spread on a line or a loop."""
