"""`source.toml`: a source's citation, tables and relations."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from comrie.model.checks import AnyCheck, Axis
from comrie.model.column import Column
from comrie.model.expression import terms
from comrie.model.layout import Layout
from comrie.model.reading import ReadOptions
from comrie.model.relations import AnyRelation, full_name
from comrie.model.strict import Strict

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_.-]*$"
TableName = Annotated[str, Field(pattern=NAME_PATTERN, max_length=100)]


class Citation(Strict):
    title: str
    authors: tuple[str, ...] = ()
    year: int | None = None
    published_in: str = ""
    note: str = ""

    def __str__(self) -> str:
        byline = ", ".join(self.authors) + (f" ({self.year})" if self.year else "")
        parts = (byline.strip(), self.title, self.published_in)
        return " ".join(part.rstrip(".") + "." for part in parts if part)


class WitnessFile(Strict):
    """Another transcription of the same pages, beside the recipe. Its name alone will do."""

    file: str
    read: ReadOptions = ReadOptions()

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: object) -> object:
        return {"file": given} if isinstance(given, str) else given


class TableRecipe(Strict, defer_build=True):
    # Beside the recipe.
    file: str
    sha256: str | None = Field(default=None, pattern=r"^[0-9a-f]{64}$")
    title: str = ""
    description: str = ""
    page: int | None = None
    # As printed above the table, and by their marks below it. They change no value.
    notes: tuple[str, ...] = ()
    footnotes: dict[str, str] = Field(default_factory=dict)
    read: ReadOptions = ReadOptions()
    witnesses: tuple[WitnessFile, ...] = ()
    # The columns that together identify a row.
    key: tuple[str, ...] = ()
    columns: tuple[Column, ...] = Field(min_length=1)
    layout: Layout
    checks: tuple[AnyCheck, ...] = ()

    @field_validator("columns")
    @classmethod
    def _completed(cls, columns: tuple[Column, ...]) -> tuple[Column, ...]:
        for column in columns:
            columns = column.traits.completed(columns)
        return columns

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def references(self) -> list[str]:
        """The other tables that its checks read."""
        return [table for check in self.checks for table in check.tables()]

    def files(self) -> list[tuple[str, ReadOptions]]:
        """Its own file, then its witnesses."""
        return [(self.file, self.read), *((each.file, each.read) for each in self.witnesses)]

    def axes(self) -> list[Axis]:
        return [axis for check in self.checks for axis in check.axes()]

    def series_of(self, name: str) -> tuple[str, ...] | None:
        """The columns that part a field into series, by its first check as a series. None if it has none."""
        return next((axis.by for axis in self.axes() if axis.field == name and not axis.is_key), None)

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        names = [column.name for column in self.columns]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"two columns are named {repeated[0]!r}")
        panels = [panel for block in self.layout.blocks for panel in block.panels]
        used = [
            *self.key,
            *(name for panel in panels for name in (*panel.fields, *panel.labels)),
            *(name for column in self.columns for name in column.timestamp or ()),
            *(name for check in self.checks for name in check.names()),
            *(name for column in self.columns if column.derive for name, _ in terms(column.derive)),
        ]
        if unknown := [name for name in used if name not in names]:
            raise ValueError(f"there is no column {unknown[0]!r}; the columns are {', '.join(names)}")
        return self


class SourceRecipe(Strict, defer_build=True):
    format: Literal[1]
    citation: Citation
    tables: dict[TableName, TableRecipe]
    relations: tuple[AnyRelation, ...] = ()

    def sources_needed(self, name: str) -> set[str]:
        """The other sources that this one, called `name`, is compared with."""
        tables = [name for relation in self.relations for name in relation.tables()]
        tables += [name for table in self.tables.values() for name in table.references()]
        return {full_name(name, table).partition("/")[0] for table in tables} - {name}

    @model_validator(mode="after")
    def _relations_differ(self) -> Self:
        names = [relation.name for relation in self.relations]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two relations are named {repeated[0]!r}; give each its own name")
        return self
