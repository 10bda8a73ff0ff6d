"""The cost model beside measured times, and the fit of its constants."""
