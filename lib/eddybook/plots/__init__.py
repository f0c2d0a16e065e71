"""The pictures that `--plot` draws: what a user would look at first in each command's result."""
