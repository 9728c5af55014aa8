"""Turn OCR'd printed tables into data that people can trust."""
