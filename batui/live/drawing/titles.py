"""Titles and headings that get shorter where room is short."""


def fitting(room: int, *choices: str) -> str:
    """The first that fits, or else the last."""
    return next((words for words in choices if len(words) <= room), choices[-1])


def listed(*parts: str) -> str:
    """The parts that are not empty, with dots between them."""
    return " · ".join(part for part in parts if part)
