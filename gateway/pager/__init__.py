"""Paging: the vendors, and which of Alertmanager's alerts are news to each target."""
