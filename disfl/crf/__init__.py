"""The semi-Markov CRF: inference and training over arrays. It knows no words."""
