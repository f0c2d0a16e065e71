"""Spectra, censuses and skill scores."""
