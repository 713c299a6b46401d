"""Step 5, explain: a plan in words. A headline, a few facts, and the notes and warnings."""
