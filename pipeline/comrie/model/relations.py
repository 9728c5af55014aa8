"""The relations that a recipe can declare between tables."""

from comrie.model.strict import Strict


class RelationRecipe(Strict):
    name: str

    def tables(self) -> tuple[str, ...]:
        """The tables it reads: `table` in this source, or `source/table`."""
        return ()
