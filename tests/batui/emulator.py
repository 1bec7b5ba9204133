"""Just enough of a terminal to see pictures. It shares no code with the encoders."""

import base64
import io
import re

import numpy as np
from PIL import Image
from rich.cells import cell_len

CELL_WIDTH, CELL_HEIGHT = 9, 19  # odd, and no multiple of a sixel's six rows
NOTHING = -1

_TOKEN = re.compile(
    r"\x1b\[(?P<numbers>[ -?]*)(?P<final>[@-~])"
    r"|\x1b(?P<kind>[P_\]])(?P<string>[^\x1b\x07]*)(?:\x1b\\|\x07)"
    r"|\x1b(?P<letter>[^\[P_\]])"
    r"|(?P<text>[^\x1b]+)"
)


def from_sixel(string):
    """[row, column, channel], with NOTHING where no pixel was painted."""
    start = re.match(r'0;1q"1;1;(\d+);(\d+)', string)
    width, height = map(int, start.groups())
    pixels = np.full((height + 5, width, 3), NOTHING)
    registers, colour, x, y = {}, None, 0, 0
    commands = re.findall(r"#\d+(?:;2;\d+;\d+;\d+)?|!\d+[?-~]|[$?-~-]", string[start.end() :])
    assert "".join(commands) == string[start.end() :]
    for command in commands:
        if command[0] == "#":
            number, *definition = map(int, command[1:].split(";"))
            if definition:
                registers[number] = [round(percent * 2.55) for percent in definition[1:]]
            colour = registers[number]
        elif command in "$-":
            x, y = 0, y + 6 * (command == "-")
        else:
            count, bits = int(command[1:-1] or 1), ord(command[-1]) - 63
            assert x + count <= width
            for row in range(6):
                if bits >> row & 1:
                    pixels[y + row, x : x + count] = colour
            x += count
    assert (pixels[height:] == NOTHING).all()
    return pixels[:height]


class Emulator:
    """`protocol` is kitty, sixel or None. It puts what it would answer in `answers`."""

    def __init__(self, protocol, columns=80, rows=24):
        self.protocol = protocol
        self.answers = []
        self.pictures = 0  # that it has been sent
        self.images = {}  # kitty's: by number, the row, the column and the pixels
        self._unread, self._chunks = "", []
        self._row = self._column = 0
        self.resize(columns, rows)

    def resize(self, columns, rows):
        self.letters = np.full((rows, columns), " ")
        self._sixels = np.full((rows * CELL_HEIGHT, columns * CELL_WIDTH, 3), NOTHING)

    @property
    def text(self):
        return "\n".join(map("".join, self.letters))

    @property
    def pixels(self):
        """Of all the pictures on the screen."""
        pixels = self._sixels.copy()
        for image in self.images.values():
            _paste(pixels, *image)
        return pixels

    @property
    def has_picture(self):
        """For each cell."""
        rows, columns = self.letters.shape
        cells = self.pixels.reshape(rows, CELL_HEIGHT, columns, -1)
        return (cells != NOTHING).any(axis=(1, 3))

    def feed(self, text):
        self._unread += text
        at = 0
        while token := _TOKEN.match(self._unread, at):
            at = token.end()
            if token["text"]:
                self._print(token["text"].replace("\r", "").replace("\n", ""))
            elif token["final"]:
                self._control(token["numbers"], token["final"])
            elif token["kind"] == "P":
                assert self.protocol == "sixel"
                _paste(self._sixels, self._row, self._column, from_sixel(token["string"]))
            elif token["kind"] == "_":
                self._kitty(token["string"])
            elif token["letter"] == "8":
                self.pictures += 1
        self._unread = self._unread[at:]

    def _print(self, text):
        start, self._column = self._column, self._column + cell_len(text)
        if self._row < len(self.letters):
            room = self.letters[self._row, start : self._column]
            room[:] = list(text.ljust(len(room))[: len(room)])
            rows = slice(self._row * CELL_HEIGHT, (self._row + 1) * CELL_HEIGHT)
            self._sixels[rows, start * CELL_WIDTH : self._column * CELL_WIDTH] = NOTHING

    def _control(self, numbers, final):
        features = {"kitty": "62;", "sixel": "62;4;22", None: "1;2"}[self.protocol]
        answers = {
            "c": f"\x1b[?{features}c",
            "5n": "\x1b[0n",
            "16t": f"\x1b[6;{CELL_HEIGHT};{CELL_WIDTH}t",
        }
        if final == "H":
            self._row, self._column = (int(each) - 1 for each in numbers.split(";"))
        elif final == "C":
            self._column += int(numbers)
        elif numbers + final == "?1049l":
            self.resize(*self.letters.shape[::-1])
        elif numbers + final in answers:
            self.answers.append(answers[numbers + final])

    def _kitty(self, string):
        assert self.protocol, "a simple terminal would print this"
        keys, _, data = string.removeprefix("G").partition(";")
        keys = dict(pair.split("=") for pair in keys.split(","))
        if keys.get("a") == "q":
            if self.protocol == "kitty":
                self.answers.append(f"\x1b_Gi={keys['i']};OK\x1b\\")
            return
        assert self.protocol == "kitty" and keys["q"] == "2" and len(data) <= 4096
        if keys.get("a") == "d":
            assert keys["d"] == "I"
            self.images.pop(keys["i"], None)
            return
        self._chunks.append((keys, data))
        if keys["m"] == "0":
            first, png = self._chunks[0][0], "".join(data for _, data in self._chunks)
            self._chunks = []
            assert (first["a"], first["f"]) == ("T", "100")
            assert first["i"] not in self.images, "to replace an image makes it flicker"
            image = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
            self.images[first["i"]] = self._row, self._column, np.asarray(image)


def _paste(screen, row, column, image):
    room = screen[row * CELL_HEIGHT :, column * CELL_WIDTH :][: len(image), : image.shape[1]]
    room[:] = image[: len(room), : room.shape[1]]
