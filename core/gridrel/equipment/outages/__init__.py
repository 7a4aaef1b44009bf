"""Outage rates from logs of events. A table may be a frame, rows of cells or the path of a file.

`from_` and `to` give the period, which runs up to the start of `to`. `causes` keeps only those
forced events, and `without` leaves events out; each is text such as "BOILER, 9000-9340".
"""
