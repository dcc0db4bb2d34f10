"""A recursive-descent parser. Each module adds one layer of the grammar to the one before:

cursor, types, expressions, statements, blocks, declarations. `recovery` serves the cursor.
"""
