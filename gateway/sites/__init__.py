"""Reading the site list."""
