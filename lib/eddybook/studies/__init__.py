"""One package for each study: its ocean, its experiments, its figures, and what only it uses."""
