"""The largest input that is accepted. Each limit lies well above real use and bounds memory."""

from typing import Final

MEGABYTE: Final = 1 << 20

# A file that is parsed whole. Plain lines are streamed, and may be of any number.
MAX_FILE_BYTES: Final = 256 * MEGABYTE
MAX_UNPACKED_BYTES: Final = 256 * MEGABYTE
# A table or a file of JSON lines that is longer is cleaned a block at a time, and may be of any size.
LARGE_FILE_CHARS: Final = 2 * MEGABYTE
# One line of plain text: about 400,000 English words, or 40 hours of speech. A table's quotation marks are
# paired within as many.
MAX_LINE_CHARS: Final = 2_000_000
# Brackets, JSON and XML.
MAX_NESTING: Final = 100
# One XML file, or the text of one Word document.
MAX_ELEMENTS: Final = 5_000_000
# The files inside a Word document.
MAX_PARTS: Final = 10_000
# One lattice.
MAX_ARCS: Final = 1_000_000
