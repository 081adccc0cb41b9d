"""The control room's board: static pages on top of the API."""
