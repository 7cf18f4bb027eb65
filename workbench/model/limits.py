"""The largest input the workbench accepts. Anything past these is refused before any work."""

MAX_M = 2000
MAX_K = 2000
MAX_SHEETS = 64
MAX_CELLS = 20_000
MAX_SOURCES = 1000
MAX_FEEDS = 64
MAX_FREQUENCIES = 10_001
MIN_FEED_MM = 1e-3
MIN_SHIELD_RATIO = 1.05
MAX_SHIELD_RATIO = 1000.0
MIN_RADIUS = 1e-9
MAX_RADIUS = 1e6
MAX_MAGNITUDE = 1e15
MAX_BYTES = 4 * 2**30
