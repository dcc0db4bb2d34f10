"""The ubpf architecture."""
