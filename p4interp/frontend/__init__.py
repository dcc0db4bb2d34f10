"""From a program's text to the typed IR."""
