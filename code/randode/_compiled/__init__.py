"""The compiled engine. Nothing imports it, or Numba, until engine="numba" is asked for.

engine      drives a block of paths through the kernel, and explains a failure
kernel      the loop over steps and paths, around a step function of `schemes`
newton      the implicit step for one path
rhs         compiles the reader's f, with the help of the next three
copying     copies f with all that it reads, so that nothing stale is compiled
tracing     writes f out as plain arithmetic
functions   sine, cosine and the exponential in a form that vectorizes
vectors     the two Numba types on which all this runs
hints       names for the annotations
"""
