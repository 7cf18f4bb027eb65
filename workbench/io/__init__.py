"""Files in and out: projects, results, tables of sheet values, and exports for other programs."""
