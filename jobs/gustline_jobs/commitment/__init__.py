"""Day-ahead announcements: their replay, and the storage that keeps them."""
