"""A request becomes a plan. Whatever can be refused is refused here, before any job starts."""
