"""How people are told: the [alerts] table, from which setup makes rules and routes."""
