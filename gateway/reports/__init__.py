"""Looking back: timelines and reports, made from the journal alone."""
