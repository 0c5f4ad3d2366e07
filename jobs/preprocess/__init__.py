"""From the user's files to a graph of integer ids.

    parse -> [redirects | vertices] -> number -> group

`parse` swaps the names in each chunk of links for small indexes. The middle jobs see only each
chunk's distinct names, and answer with ids; `group` puts the ids into the links.
"""
