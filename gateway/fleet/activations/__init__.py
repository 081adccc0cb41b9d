"""Did every siren sound? Alarms, whom they addressed, and what each site replied."""
