"""`comrie decide`: record decisions in the workspace's `decisions.csv` files."""

from __future__ import annotations

import dataclasses
import getpass
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from comrie.model.decision import Cause, Decision

if TYPE_CHECKING:
    from comrie.model.table import Table
    from comrie.review.merging import MergeResult

CONFLICTS = 1
REFUSALS = 2

_EXAMPLES = """\b
Examples:
  comrie decide --from comrie-decisions.csv
  comrie decide 3f9a1c --accept --cause misread --reason "clear on the scan"
  comrie decide 3f9a1c --value 9:36.6
  comrie decide --accept-above 0.99 --dry-run

Exits 1 if a decision conflicts with an earlier one, and 2 if one cannot be used. The others are recorded.
"""


@click.command("decide", epilog=_EXAMPLES)
@click.argument("finding", required=False)
@click.option("--accept", is_flag=True, help="Publish the finding's proposal.")
@click.option("--keep", is_flag=True, help="Publish the reading as it stands.")
@click.option(
    "--value", help="Publish this: a plain number in the column's unit, or as the column prints it."
)
@click.option("--blank", is_flag=True, help="The print has no value here.")
@click.option("--estimate", is_flag=True, help="The value is an estimate of what was printed.")
@click.option(
    "--from",
    "export",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Merge the file that the report exported.",
)
@click.option(
    "--accept-above",
    type=click.FloatRange(0, 1),
    metavar="CONFIDENCE",
    help="Accept every open proposal with more than this confidence.",
)
@click.option("--cause", type=click.Choice(get_args(Cause)), default="unknown", help="Where the error arose.")
@click.option("--reason", default="", help="Why, in a few words.")
@click.option("--by", default="", help="Who decided; by default your login name.")
@click.option("--replace", is_flag=True, help="Overwrite earlier decisions on the same cells.")
@click.option("--dry-run", is_flag=True, help="Show what would be recorded, and write nothing.")
def command(
    finding: str | None,
    export: Path | None,
    accept_above: float | None,
    replace: bool,
    dry_run: bool,
    **options: Any,
) -> None:
    """Record decisions: on one FINDING by its id, from the report's export, or in bulk."""
    _check_usage(finding, export, accept_above, options)

    from comrie.files.decisions import read_export
    from comrie.review.recording import Recorder

    recorder = Recorder(Path())
    if export:
        made = list(read_export(export))
    else:
        made = [_on_finding(finding, options)] if finding else _in_bulk(accept_above or 0, options)
    tally: Counter[str] = Counter()
    for table, result in recorder.record(
        ((file, _annotated(d, options)) for file, d in made), replace, dry_run
    ):
        tally[result.kind] += 1
        if result.kind != "unchanged":
            click.echo(_describe(table, result, dry_run))
    for refusal in recorder.refusals:
        click.echo(f"refused   {refusal}", err=True)
    click.echo(_summary(tally, len(recorder.refusals), dry_run))
    if recorder.refusals or tally["conflict"]:
        raise SystemExit(REFUSALS if recorder.refusals else CONFLICTS)


def _check_usage(
    finding: str | None, export: Path | None, above: float | None, options: dict[str, Any]
) -> None:
    if sum(given is not None for given in (finding, export, above)) != 1:
        raise click.UsageError("Give one of: a finding's id, --from FILE, --accept-above CONFIDENCE.")
    actions = options["accept"] + options["keep"] + options["blank"] + (options["value"] is not None)
    if actions != (finding is not None) or finding == "" or options["value"] == "":
        raise click.UsageError("A finding's id goes with one of --accept, --keep, --value VALUE and --blank.")
    if options["estimate"] and (options["keep"] or options["blank"]):
        raise click.UsageError("--estimate goes with a new value, not with --keep or --blank.")


def _on_finding(prefix: str, options: dict[str, Any]) -> tuple[str, Decision]:
    from comrie.review.findings import find, read_findings

    row = find(read_findings(Path()), prefix)
    if options["accept"]:
        return row.source, row.acceptance()
    if options["value"]:
        return row.source, row.decision("correct", options["value"])
    return row.source, row.decision("confirm" if options["keep"] else "blank")


def _in_bulk(above: float, options: dict[str, Any]) -> list[tuple[str, Decision]]:
    from comrie.review.findings import confident, read_findings

    reason = options["reason"] or f"accepted in bulk above a confidence of {above:g}"
    return [
        (row.source, dataclasses.replace(row.acceptance(), reason=reason))
        for row in confident(read_findings(Path()), above)
    ]


def _annotated(decision: Decision, options: dict[str, Any]) -> Decision:
    """The options fill in what a decision does not say itself."""
    return dataclasses.replace(
        decision,
        cause=options["cause"] if decision.cause == "unknown" else decision.cause,
        estimate=decision.action == "correct" and (decision.estimate or options["estimate"]),
        reason=decision.reason or options["reason"],
        by=decision.by or options["by"] or _login_name(),
    )


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


def _describe(table: Table, result: MergeResult, dry_run: bool) -> str:
    decision, earlier = result.decision, result.earlier
    verb = {"recorded": "would record", "replaced": "would replace"} if dry_run else {}
    text = f"{verb.get(result.kind, result.kind):9} {table.source}:{decision.line} {decision.raw!r}"
    text += f": {_effect(decision)}"
    if earlier:
        notes = "".join(f"; {note}" for note in (earlier.reason, earlier.by and f"by {earlier.by}") if note)
        place = ":".join(str(part) for part in (earlier.file, earlier.file_line) if part)
        text += f"\n{'':9} {place} {'has' if result.kind == 'conflict' else 'had'}: {_effect(earlier)}{notes}"
    return text


def _effect(decision: Decision) -> str:
    what = {"correct": f"set to {decision.value}", "confirm": "keep the reading", "blank": "blank"}
    cause = "" if decision.cause == "unknown" else f", {decision.cause}"
    return what[decision.action] + (" (estimate)" if decision.estimate else "") + cause


def _summary(tally: Counter[str], refused: int, dry_run: bool) -> str:
    changed = tally["recorded"] + tally["replaced"]
    others = {"already recorded": tally["unchanged"], "in conflict": tally["conflict"], "refused": refused}
    summary = f"Dry run: {changed} would be recorded" if dry_run else f"{changed} recorded"
    summary += "".join(f", {number} {words}" for words, number in others.items() if number) + "."
    if tally["conflict"]:
        summary += " The earlier decisions stand; --replace overwrites them."
    return summary + (" `comrie run` publishes the values." if changed and not dry_run else "")
