"""How functions become machine code.

jit       marks the parts of kernels, and calls a kernel, which it first loads or compiles
pipeline  a shorter way through numba's compiler
"""
