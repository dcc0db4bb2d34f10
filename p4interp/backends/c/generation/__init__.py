"""From a pipeline's control-flow graphs to C."""
