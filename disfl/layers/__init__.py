"""Word, chunk and sentence states: which spans are candidates."""
