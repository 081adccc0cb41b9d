"""The settings file: what it may hold, how it is read, and how a mistake in it is explained."""
