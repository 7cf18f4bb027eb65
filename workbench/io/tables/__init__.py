"""Any file as headed columns."""
