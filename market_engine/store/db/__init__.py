"""The database itself: connecting, transactions, serialising, migrating and backing up."""
