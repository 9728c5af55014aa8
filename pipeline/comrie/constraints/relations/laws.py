"""The registry of laws. A recipe can name only what an installed package has put in it."""

import sys
from collections.abc import Mapping
from functools import lru_cache
from importlib.metadata import EntryPoints, entry_points
from typing import Any

from pydantic import ConfigDict, ValidationError, validate_call

from comrie.laws import LawUnavailable, Prediction
from comrie.model.arrays import Floats
from comrie.model.relations import RelationError

ENTRY_POINTS = "comrie.laws"


@lru_cache(maxsize=1)
def _registered(search_path: tuple[str, ...]) -> EntryPoints:
    """Finding them reads a file of every package on the path."""
    return entry_points(group=ENTRY_POINTS)


def apply_law(name: str, observed: Floats, arguments: Mapping[str, Any]) -> Prediction:
    registered = _registered(tuple(sys.path))
    if name not in registered.names:
        known = ", ".join(sorted(registered.names)) or "none"
        raise RelationError(f"there is no law {name!r}", f"Install its package, or choose from: {known}.")
    remedy = "See docs/relations.md for the arguments of each law."
    try:
        law = validate_call(config=ConfigDict(arbitrary_types_allowed=True))(registered[name].load())
        prediction: Prediction = law(observed, **arguments)
    except ImportError as error:
        raise LawUnavailable(f"the law {name} needs {error.name}, which is not installed") from None
    except ValidationError as error:
        problems = "; ".join(f"{each['loc'][0]}: {each['msg'].lower()}" for each in error.errors())
        raise RelationError(f"the law {name} cannot take these arguments ({problems})", remedy) from None
    except ValueError as error:
        raise RelationError(f"the law {name} refuses: {error}", remedy) from None
    if len(prediction.values) != len(observed):
        raise RelationError(f"the law {name} did not give a value for each row", "Report it to its author.")
    return prediction
