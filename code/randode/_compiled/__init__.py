"""The compiled engine. Nothing imports it, or Numba, until engine="numba" is asked for.

`engine` drives a block of paths through the loop in `kernel`, which calls the steps of `schemes` on the
types of `vectors`. `rhs` compiles the reader's f, with the help of `tracing` and `functions`.
"""
