"""Life data from a table, with an account of every column.

`layout` gives the columns their roles, `ages` turns those into records, and `doubts` asks of each
column that is left over whether it could have changed them.
"""
