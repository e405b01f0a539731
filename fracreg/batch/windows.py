"""The place of `rolling`."""


def rolling(*arguments: object, **options: object) -> None:
    """Not written yet."""
    raise NotImplementedError
