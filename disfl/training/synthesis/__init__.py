"""Makes disfluencies, and fluent repeats that look like them, out of plain text."""
