"""A definitional interpreter and software switch for P4_16."""
