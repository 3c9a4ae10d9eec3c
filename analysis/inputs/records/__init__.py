"""Life data from a table, with an account of every column.

`layout` gives the columns their roles, and `ages` turns those into a record for each row.
`histories` joins the rows of one asset into lives. `repeats` and `misreadings` ask what may have
been read wrongly, with the checks in `unused`, `counts` and `other_ages`.
"""
