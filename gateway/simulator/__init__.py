"""A radio and a fictional district, for demos and tests."""
