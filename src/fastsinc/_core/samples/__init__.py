"""A record as the sums read it: its first scan, and what lies beyond its ends."""

from .. import path_of

__path__ = path_of(__name__)
