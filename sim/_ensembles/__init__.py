"""Many runs, chunk by chunk.

tallying  the built-in observables
sampling  a user's function, which is called in `call_order`, and whose `values` are copied
on_line   adds paths and visits to the states that it is given
listing   the corrupted sites of many runs, all in one list
"""
