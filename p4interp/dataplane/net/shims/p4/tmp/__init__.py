"""Otherwise this comes only with the sources of p4lang/PI."""
