"""Sizes far above real use, beyond which input is refused before it can exhaust the memory."""

MAX_BYTES = 512 * 2**20  # of a file, and of its content once decompressed
MAX_ROWS = 20_000_000
MAX_COLUMNS = 1_000
MAX_LINE_LENGTH = 100_000
HEADER_SEARCH_ROWS = 500

FIRST_YEAR, LAST_YEAR = 1700, 2200
LARGEST_VALUE = 1e19  # beyond it lie only fill values, such as NetCDF's 1e20 and 9.97e36
