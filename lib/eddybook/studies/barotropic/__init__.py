"""Barotropic dynamics tested by regression and Kalman smoothing, after Chechelnitsky (1996)."""
