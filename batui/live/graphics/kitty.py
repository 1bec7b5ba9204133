"""kitty's graphics protocol: https://sw.kovidgoyal.net/kitty/graphics-protocol/"""

from collections.abc import Sequence

from batui.live.graphics.bitmap import Patch

CHUNK = 4_096  # characters, which is the most that one command may carry
FIRST_NUMBER = 7_300  # of our images. Another program's are unlikely to have these.


class KittyEncoder:
    """An image stays until it is deleted. The old go only after the new are there: no flicker."""

    def __init__(self) -> None:
        self._shown: list[int] = []  # the numbers of the images

    def encode(self, patches: Sequence[Patch]) -> str:
        numbers = range(FIRST_NUMBER, FIRST_NUMBER + len(self._shown) + len(patches))
        free = [number for number in numbers if number not in self._shown][: len(patches)]
        commands = [*map(_image, patches, free), self.clearing()]
        self._shown = free
        return "".join(commands)

    def clearing(self) -> str:
        # The capital I frees the image's memory too.
        return "".join(_command(f"a=d,d=I,i={number}") for number in self._shown)


def _image(patch: Patch, number: int) -> str:
    """Send a PNG (f=100) and show it (a=T), with the cursor left where it is (C=1)."""
    png = patch.as_png()
    commands = [f"\x1b[{patch.cells.y + 1};{patch.cells.x + 1}H"]
    keys = f"a=T,f=100,C=1,i={number},"
    for start in range(0, len(png), CHUNK):
        more = "m=1" if start + CHUNK < len(png) else "m=0"
        commands.append(_command(keys + more, png[start : start + CHUNK]))
        keys = ""
    return "".join(commands)


def _command(keys: str, data: str = "") -> str:
    """With q=2, the terminal sends no answer."""
    return f"\x1b_G{keys},q=2;{data}\x1b\\"
