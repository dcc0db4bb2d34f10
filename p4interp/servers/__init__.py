"""What other programs connect to."""
