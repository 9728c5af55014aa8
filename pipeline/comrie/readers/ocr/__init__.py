"""Page images to words: cleaning, Tesseract, and a check of its figures against the page's own type."""
