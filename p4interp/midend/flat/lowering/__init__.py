"""From the typed IR to the flat form. Each module mirrors its namesake in the evaluator."""
