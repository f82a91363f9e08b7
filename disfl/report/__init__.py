"""Results for people to read: an HTML page, or a coloured diff in a terminal."""
