"""Files, encodings, limits, compiling and process-wide settings."""
