"""A switch on Linux interfaces. See docs/live.md."""
