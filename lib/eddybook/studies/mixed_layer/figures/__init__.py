"""The study's figures, each from an experiment's result."""
