"""The installer and the units under real systemd: `make test-install`."""
