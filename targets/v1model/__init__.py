"""The v1model architecture."""
