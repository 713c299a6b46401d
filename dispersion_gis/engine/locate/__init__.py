"""Step 3, locate: every place gets its position on a route."""
