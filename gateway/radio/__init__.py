"""The collecting radio: its serial protocol, the link to it, and captures of it."""
