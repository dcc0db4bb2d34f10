"""The pna architecture."""
