"""An inspection log from a table.

`layout` finds the columns, `reports` leaves out what is no record, `events` reads the words, `rows`
puts the rows in order, and `lives` follows each asset through them. `doubts` says what may have
been misread.
"""
