"""The place of `screen`."""


def screen(*arguments: object, **options: object) -> None:
    """Not written yet."""
    raise NotImplementedError
