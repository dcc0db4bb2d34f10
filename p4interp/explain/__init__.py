"""Accounts for people: of what a packet did, and of what a program holds."""
