"""Pictures for scripts and notebooks: Matplotlib figures and an interactive map."""
