"""Each study's simulated ocean, shared by its chapter and by the spin-up script."""
