"""What error, frequency, cells or any other parameter do to a design's figures of merit."""
