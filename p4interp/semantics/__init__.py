"""What a program means: the evaluator, the architecture around it, and its state."""
