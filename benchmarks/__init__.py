"""`make bench`: the gateway beside a Node-RED flow, and against its own targets."""
