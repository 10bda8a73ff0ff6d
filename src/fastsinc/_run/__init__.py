"""How long work is shared among threads, and how it reports its progress."""
