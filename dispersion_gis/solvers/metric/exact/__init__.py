"""Methods that, given enough time, either find a plan or prove that there is none."""
