"""`init`: a few questions, and from their answers a running gateway that has sent a mail."""
