"""A recursive-descent parser for P4_14, on the cursor of the P4_16 parser.

Each module adds one layer of the grammar to the one before: expressions, statements, declarations.
"""
