"""From source text to syntax tree."""
