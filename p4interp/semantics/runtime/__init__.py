"""The state of a running switch, which both engines share."""
