"""Experiments that are worth watching, for someone who does not know the options yet."""

from collections.abc import Mapping
from dataclasses import dataclass

from batui.live.setup import Setup
from batui.text import shell
from batui.text.commands import read_inputs, words_for


@dataclass(frozen=True)
class Scene:
    title: str
    watch_for: str
    options: Mapping[str, str]  # as they would be typed
    message: str | None = None

    def setup(self, seed: int) -> Setup:
        return Setup.of(**read_inputs(self.options), seed=seed)

    def command(self, seed: int | None = None) -> str:
        words = ["batui"]
        for name, text in self.options.items():
            words += words_for(name, text)
        if self.message:
            words += ["--message", self.message]
        if seed is not None:
            words += ["--seed", str(seed)]
        return shell.join(words)


_MEMORY = {"size": "96", "width": "48", "code": "12/1", "origin": "random"}

SCENES = (
    Scene(
        "Stripes on a line",
        "Each time that the agent comes back, it writes the stripes anew.",
        {"dim": "1"},
    ),
    Scene(
        "A long walk on a plane",
        "It leaves clouds and threads. Even a cloud is only half corrupted.",
        {"dim": "2", "steps": "4e5"},
    ),
    Scene(
        "Lost in space",
        "In 3D the agent seldom comes back, so most of its damage stays.",
        {"dim": "3"},
    ),
    Scene(
        "A message, garbled",
        "Letters go bad as the agent crosses them. Some heal when it returns.",
        {"dim": "2", "start": "clean"},
        message="To be, or not to be, that is the question",
    ),
    Scene(
        "A trapped agent",
        "It likes corrupted bits and mends none, so its island grows slowly.",
        {"dim": "2", "bias": "3", "repair": "0", "steps": "1e5"},
    ),
    Scene(
        "A crowd on a line",
        "Four agents undo each other's work wherever their paths cross.",
        {"dim": "1", "agents": "4"},
    ),
    Scene(
        "One walk in 10⁵⁰",
        "An ordinary run comes first. Then one that never crosses its own path.",
        {"dim": "2", "start": "clean", "steps": "283", "rare": "yes"},
    ),
    Scene(
        "A memory fails",
        "The code mends one bad bit in a word, but the next is close behind.",
        _MEMORY,
    ),
    Scene(
        "A memory holds out",
        "A word's bits lie 8 sites apart, so it takes a long walk to spoil two.",
        _MEMORY | {"interleave": "8"},
    ),
)
