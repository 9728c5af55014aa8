"""TokenArray to rows and columns. Text is only placed here; what it says is judged later."""

from comrie.layout.transcription import transcribe

__all__ = ["transcribe"]
