"""What the installer does beside swapping the release: secrets, copied units, generated files."""
