"""The optimiser that finds sheet profiles to meet goals."""
