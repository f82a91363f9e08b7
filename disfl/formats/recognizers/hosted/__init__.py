"""The JSON of speech services, a module each."""
