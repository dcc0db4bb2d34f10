"""Goes on `PYTHONPATH`, for what the tutorials' controllers import and pip cannot install."""
