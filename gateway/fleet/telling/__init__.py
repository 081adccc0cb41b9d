"""What is told, to whom and when.

    sites, areas, the gateway ─▶ matters ─▶ news ─▶ waiting room ─▶ tellings ─▶ receipts

A matter is an alarm that stands. News is one thing to say, such as that a matter began. A telling
is one mail or page to one recipient, and is owed until a receipt says what became of it.
"""
