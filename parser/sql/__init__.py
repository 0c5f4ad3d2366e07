"""MediaWiki's tables, as mysqldump writes them."""
