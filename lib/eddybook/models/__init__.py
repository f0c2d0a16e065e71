"""Dynamical models of the ocean."""
