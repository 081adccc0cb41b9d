"""Delivering what the rules of telling owe: a courier for each recipient, and their receipts."""
