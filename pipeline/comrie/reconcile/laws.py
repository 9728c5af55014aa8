from comrie.laws import LawUnavailable, Prediction

__all__ = ["LawUnavailable", "Prediction"]
