"""Options that several subcommands share: `add_x(parser)` declares them, and its neighbour reads them."""
