"""Methods that find good plans quickly. They never prove that a plan is the best."""
