"""The simulator, the real daemon and the installed servers, run together in a temporary folder."""
