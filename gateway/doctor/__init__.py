"""The checks that a technician runs on day one."""
