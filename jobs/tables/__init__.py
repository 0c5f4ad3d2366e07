"""From a wiki's SQL tables to a graph.

    tables -> [items] -> resolve -> links, [join] -> [prune] -> group

A link is a pair of the wiki's own ids. The first jobs join the small tables by title, and make
two maps from those ids to nodes. `links` then reads the large table once, with the maps at hand.
"""
