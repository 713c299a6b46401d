"""Step 3, locate: find the corridor, the chainage and the offset of every place."""
