"""The Processing provider ``dispersion``."""
