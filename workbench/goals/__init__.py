"""What a design should do, and its figures of merit."""
