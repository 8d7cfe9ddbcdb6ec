"""Day-ahead announcements: their replay, the storage that keeps them, and their export."""
