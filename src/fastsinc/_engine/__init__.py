"""Jobs: a kernel's plan, lines to read and lines to write."""
