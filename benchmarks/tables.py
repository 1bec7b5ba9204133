"""Print Markdown tables, a row as soon as it is measured."""


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def rate(per_second: float) -> str:
    """Such as 1.25e9."""
    digits, exponent = f"{per_second:.2e}".split("e")
    return f"{digits}e{int(exponent)}"
