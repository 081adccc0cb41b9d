"""What a caller who is limited to municipalities gets in the place of the whole."""
