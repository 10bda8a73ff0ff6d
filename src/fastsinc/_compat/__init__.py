"""What keeps other code working: the functions of `scipy.signal`, and old pickles."""
