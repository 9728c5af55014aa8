"""One module for each kind of evidence. Importing any of them must not import pandas."""
