"""The code inside the extension.

It runs in the office's own Python, which may be as old as 3.8 and has none of our dependencies.
So these modules import only the standard library, UNO and each other.
"""
