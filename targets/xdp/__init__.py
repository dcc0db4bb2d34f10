"""The xdp architecture."""
