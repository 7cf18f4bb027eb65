"""Coaxial feeds: the junction with the plates, the pins as scatterers, and the ports that they make."""
