"""Modules that `install` copies for controllers."""
