"""The siren-gateway command, one module a subcommand."""
