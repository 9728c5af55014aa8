"""One module for each kind of evidence. Each says which cells it objects to, and what it expects of them."""
