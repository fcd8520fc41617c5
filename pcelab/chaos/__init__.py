"""Polynomials, designs, solvers, and the response surface."""
