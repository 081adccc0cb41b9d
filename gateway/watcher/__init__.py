"""The watcher: a process of its own, which tells people when the gateway cannot."""
