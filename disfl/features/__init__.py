"""The feature families. Each scores the candidate states of a batch, and their scores add."""
