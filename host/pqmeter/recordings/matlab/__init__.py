"""MATLAB's MAT-files: `variables` finds the arrays, and `layouts` the signals among them."""
