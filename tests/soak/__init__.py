"""The real daemon and real servers under seeded faults. See docs/soak.md."""
