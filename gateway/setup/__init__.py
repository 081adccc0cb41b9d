"""Writing the files of the servers around the gateway, filled in from the settings."""
