"""The JSON of recognizers that run on one's own machine, a module each."""
