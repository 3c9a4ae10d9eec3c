"""An inspection log from a table, in one pass that `reading` leads.

`layout` finds the columns, `events` reads their words, `rows` puts the events in order, and `lives`
follows each asset through them. `unknown_words`, `unused_columns` and `misreadings` make notices.
`printouts` tidies a table laid out as a report, and `detection` tells a log from life data.
"""
