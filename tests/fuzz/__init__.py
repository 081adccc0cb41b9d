"""Fuzz targets for the parsers. Each module has `check(data)`, `seeds()` and `WORDS`."""
