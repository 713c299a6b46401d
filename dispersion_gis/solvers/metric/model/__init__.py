"""The data that the algorithms share: the instance, its plans, and tables of distances."""
