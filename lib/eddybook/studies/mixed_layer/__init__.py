"""Surface heat flux from a mixed-layer model, after Kelly and Qiu (1995)."""
