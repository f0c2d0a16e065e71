"""Numba kernels: plain arrays in and out; no xarray, files or plots."""
