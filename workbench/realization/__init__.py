"""From profiles to a board: process, cells, layout and extraction."""
