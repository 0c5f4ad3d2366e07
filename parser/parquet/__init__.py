"""Parquet files: `head` chooses the columns, `rows` cuts them into records, `values` reads them."""
