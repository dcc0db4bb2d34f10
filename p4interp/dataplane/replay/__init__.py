"""Captures in, one capture for each port out. See docs/replay.md."""
