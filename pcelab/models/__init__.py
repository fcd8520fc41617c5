"""Formulas, running a model, and the reliability problem."""
