"""Step 2, assemble: linework, in whatever state, becomes routes that can be measured."""
