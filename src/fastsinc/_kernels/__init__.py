"""Each kernel as data, and the basis by which the tree interpolates them."""
