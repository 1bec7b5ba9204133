"""Operations on 64-bit words that processors have and Python lacks.

They are written as LLVM's portable operations, so each machine uses what instructions it has.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from sim._kernels.jit import inline

ALL = -1  # a word with every bit set
_WORD, _DOUBLE_WORD = ir.IntType(64), ir.IntType(128)

# An index wrapped in `unsigned` spares numba's test for negative indices.
unsigned = cast(Callable[[int], int], np.uint64)
# An entry of a narrow table, as a word.
signed = cast(Callable[[Any], int], np.int64)


def _unary(emit: Callable[..., Any]) -> Callable[[int], int]:
    def define(context: Any, a: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, args: emit(builder, *args)

    return cast(Callable[[int], int], intrinsic(define))


def _binary(emit: Callable[..., Any]) -> Callable[[int, int], int]:
    def define(context: Any, a: Any, b: Any) -> Any:
        signature = types.int64(types.int64, types.int64)
        return signature, lambda _, builder, __, args: emit(builder, *args)

    return cast(Callable[[int, int], int], intrinsic(define))


def _rotate(builder: Any, word: Any, count: Any) -> Any:
    funnel = ir.FunctionType(_WORD, [_WORD] * 3)
    shift = builder.module.declare_intrinsic("llvm.fshl", [_WORD], funnel)
    return builder.call(shift, [word, word, count])


def _high_product(builder: Any, a: Any, b: Any) -> Any:
    product = builder.mul(builder.zext(a, _DOUBLE_WORD), builder.zext(b, _DOUBLE_WORD))
    return builder.trunc(builder.lshr(product, _DOUBLE_WORD(64)), _WORD)


popcount = _unary(lambda builder, word: builder.ctpop(word))
rotate = _binary(_rotate)  # to the left, by any count modulo 64
shift_right = _binary(lambda builder, word, count: builder.lshr(word, count))  # zeros come in
plus = _binary(lambda builder, a, b: builder.add(a, b))  # modulo 2⁶⁴; numba's + may not wrap
times = _binary(lambda builder, a, b: builder.mul(a, b))  # modulo 2⁶⁴
times_high = _binary(_high_product)  # the upper word of the unsigned product


def as_word(value: int) -> int:
    """The int64 with the same bits as an unsigned 64-bit number."""
    return value - 2**64 if value >= 2**63 else value


@inline
def lowest(count: int) -> int:
    """A word with its lowest `count` bits set, for a count from 1 to 64."""
    return shift_right(ALL, 64 - count)


@inline
def byte_pairs(low: int, high: int) -> tuple[int, int]:
    """Zip the bytes of two words into 16-bit table indices; read them with `byte_pair`.

    low   = l7 l6 l5 l4 l3 l2 l1 l0        even = h6 l6  h4 l4  h2 l2  h0 l0
    high  = h7 h6 h5 h4 h3 h2 h1 h0        odd  = h7 l7  h5 l5  h3 l3  h1 l1
    """
    alternate = 0x00FF00FF00FF00FF
    return (low & alternate) | (high & alternate) << 8, (low >> 8 & alternate) | (high & ~alternate)


@inline
def byte_pair(pairs: tuple[int, int], n: int) -> int:
    """Byte `n` of the low word, with byte `n` of the high word above it."""
    return unsigned((pairs[1] if n & 1 else pairs[0]) >> 8 * (n & 6) & 0xFFFF)
