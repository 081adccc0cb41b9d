"""The one thread that changes state, and what it shows to all the others."""
