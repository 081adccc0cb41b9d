"""siren-gateway pager: another name for `watch`."""

from gateway.cli.watch import configure, run

__all__ = ["configure", "run"]
