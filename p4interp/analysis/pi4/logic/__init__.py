"""What types mean: formulas over symbolic heaps, and the solver that decides them."""
