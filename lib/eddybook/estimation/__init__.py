"""Estimators that combine models with observations."""
