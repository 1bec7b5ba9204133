"""A terminal's input means the same wherever a slow link cuts it. The tests wind the clock."""

import pytest
from textual import events

from batui.live.terminal.sequences import ESC, PASTE_END, PASTE_START, Kind, Piece, Reassembler
from batui.live.terminal.translator import Translator

ESCAPE_KEY = Piece(Kind.ESCAPE_KEY, ESC)
MOUSE = b"\x1b[<35;21;14M"
KNOWN = [MOUSE, b"\x1b[A", b"\x1b[1;5C", b"\x1bOP", b"\x1b[15~", b"\x1b[I", b"\x1b[?2026;2$y"]
UNKNOWN = [
    b"\x1b[M q\x90",
    b"\x1b]11;rgb:1414/1414/1414\x07",
]
ANSWERS = [
    b"\x1b[?62;4;22c",
    b"\x1b[?64;1;2;4;6;9;15;16;17;18;21;22;28c",
    b"\x1b[6;20;10t",
    b"\x1b_Gi=31;OK\x1b\\",
    b"\x1bP>|XTerm(379)\x1b\\",
]
WHOLE = {sequence: Piece(Kind.SEQUENCE, sequence) for sequence in KNOWN + UNKNOWN + ANSWERS}
WHOLE[PASTE_START + b"q 4\r\x1b[A" + PASTE_END] = Piece(Kind.PASTE, b"q 4\r\x1b[A")


def read(*parts, gap=0.3):
    """The pieces that come of parts which arrive `gap` seconds apart."""
    reassembler = Reassembler()
    pieces = []
    for number, part in enumerate(parts):
        for poll in range(round(gap / 0.05)):
            pieces += reassembler.feed(b"" if poll else part, number * gap + poll * 0.05)
    return pieces


def keys(data):
    return Piece(Kind.KEYS, data)


@pytest.mark.parametrize("sequence", [*WHOLE, b"\x1b[[A", b"\x1b[3$"])
def test_a_cut_after_the_first_byte_changes_nothing(sequence):
    whole = WHOLE.get(sequence, Piece(Kind.SEQUENCE, sequence))
    for cut in range(2, len(sequence)):
        parts = b"a" + sequence[:cut], sequence[cut:] + b"b"
        assert read(*parts) == read(*parts, gap=1.5) == [keys(b"a"), whole, keys(b"b")]


@pytest.mark.parametrize("sequence", WHOLE)
def test_what_follows_a_late_esc_is_still_no_keys(sequence):
    whole = WHOLE[sequence]
    single_bytes = [bytes([byte]) for byte in sequence]
    assert read(*single_bytes, gap=0.05) == [whole]
    assert read(*single_bytes, gap=0.15) == read(ESC, sequence[1:]) == [ESCAPE_KEY, whole]


def test_a_report_of_the_mouse_may_stall_for_any_time():
    for cut in range(2, len(MOUSE)):
        assert read(MOUSE[:cut], MOUSE[cut:] + b"a", gap=30) == [WHOLE[MOUSE], keys(b"a")]


def test_an_esc_in_a_stream_of_mouse_reports_is_given_longer():
    assert read(MOUSE + ESC, MOUSE[1:]) == [WHOLE[MOUSE]] * 2
    assert read(MOUSE + ESC, b"", b"") == [WHOLE[MOUSE], ESCAPE_KEY]


def test_the_esc_key_is_prompt_and_the_keys_after_it_are_kept():
    assert read(ESC, gap=0.15) == [ESCAPE_KEY]
    assert read(ESC + ESC) == [ESCAPE_KEY] * 2
    assert read(ESC + MOUSE) == [ESCAPE_KEY, WHOLE[MOUSE]]
    assert read(ESC, b"q") == [ESCAPE_KEY, keys(b"q")]
    assert read(ESC, b"[", b"") == [ESCAPE_KEY, keys(b"[")]
    assert read(ESC, b"]", b"]") == [ESCAPE_KEY, keys(b"]]")]
    assert read(ESC + b"x") == [keys(b"\x1bx")]


@pytest.mark.parametrize("begun", [b"\x1b[<35;2", b"\x1bO", b"\x1b_Gi=1", b"\x1b]11;", PASTE_START])
def test_a_sequence_that_never_ends_lets_keys_through_again(begun):
    assert read(begun, b"q", gap=2.5) == [keys(b"q")]
    assert read(begun, *[b"1"] * 20)[-1] == keys(b"1")


def test_a_broken_sequence_gives_way_to_the_next_and_a_broken_paste_is_kept():
    assert read(b"\x1b[<35;2", MOUSE) == read(b"\x1b_Gi", MOUSE) == [WHOLE[MOUSE]]
    assert read(b"\x1b[<35;2", b"\x03") == [keys(b"\x03")]
    assert read(PASTE_START + b"text", gap=2.5) == [Piece(Kind.PASTE, b"text")]


def test_a_long_paste_may_take_long():
    assert read(PASTE_START, *[b"q" * 100] * 100, PASTE_END) == [Piece(Kind.PASTE, b"q" * 10_000)]


def test_only_known_sequences_become_events():
    translator = Translator()
    for sequence in KNOWN:
        assert len(translator.translate(WHOLE[sequence])) == 1
    for sequence in ANSWERS:
        [answer] = translator.translate(WHOLE[sequence])
        assert answer.sequence == sequence.decode()
    for sequence in UNKNOWN:
        assert translator.translate(WHOLE[sequence]) == []
        (key,) = translator.translate(keys(b"x"))
        assert isinstance(key, events.Key) and key.key == "x"
