"""Tables in text files, cut into tokens that keep their positions."""
