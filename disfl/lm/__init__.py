"""N-gram language models and Mandarin lexicons, for scoring lattices."""

SMOOTHINGS = ("additive", "katz", "enhanced-katz", "kneser-ney", "kneser-ney-backoff", "enhanced-kneser-ney")
DEFAULT_SMOOTHING = "enhanced-kneser-ney"
MAX_ORDER = 6  # The most that a standard build of KenLM loads.
