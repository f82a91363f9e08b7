"""`disfl cut`."""


def cut() -> None:
    """Not built yet."""
    raise NotImplementedError
