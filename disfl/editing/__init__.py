"""From the CRF's marginals to labels, edits and mended text."""
