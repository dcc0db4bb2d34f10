"""Tools for every layer, which know nothing of P4."""
