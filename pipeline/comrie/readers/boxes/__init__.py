"""Formats that give words with their boxes, and the arranging of boxes into lines and columns."""
