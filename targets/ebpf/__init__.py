"""The ebpf architecture."""
