"""The three-stage architecture, with its include file."""
