"""Methods that prove that no plan can pass some level. They find no plans."""
