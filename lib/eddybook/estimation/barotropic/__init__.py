"""The barotropic vorticity balance, tested on data by regression and by a Kalman filter."""
