"""The native back end: a scan's steps as LLVM assembly.

A BOOL is a byte that holds 0 or 1, in registers too, so relay logic needs no masking. A string is
an address and a length. The assembly holds numbers only: no name or text from the user's file ever
reaches it.
"""
