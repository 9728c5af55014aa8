"""`comrie decide`: record decisions in the workspace's ledgers."""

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
    from comrie.review.merging import Outcome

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
@click.option("--cause", type=click.Choice(get_args(Cause)), default="unknown", help="Whose slip it was.")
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
    **said: Any,
) -> None:
    """Record decisions: on one FINDING by its id, from the report's export, or in bulk."""
    _check_usage(finding, export, accept_above, said)

    from comrie.files.decisions import read_export
    from comrie.review.recording import Recorder

    recorder = Recorder(Path())
    if export:
        made = list(read_export(export))
    else:
        made = [_on_finding(finding, said)] if finding else _in_bulk(accept_above or 0, said)
    tally: Counter[str] = Counter()
    for table, outcome in recorder.record(
        ((file, _annotated(d, said)) for file, d in made), replace, dry_run
    ):
        tally[outcome.kind] += 1
        if outcome.kind != "unchanged":
            click.echo(_told(table, outcome, dry_run))
    for refusal in recorder.refusals:
        click.echo(f"refused   {refusal}", err=True)
    click.echo(_summary(tally, len(recorder.refusals), dry_run))
    if recorder.refusals or tally["conflict"]:
        raise SystemExit(REFUSALS if recorder.refusals else CONFLICTS)


def _check_usage(finding: str | None, export: Path | None, above: float | None, said: dict[str, Any]) -> None:
    if sum(given is not None for given in (finding, export, above)) != 1:
        raise click.UsageError("Give one of: a finding's id, --from FILE, --accept-above CONFIDENCE.")
    actions = said["accept"] + said["keep"] + said["blank"] + (said["value"] is not None)
    if actions != (finding is not None) or finding == "" or said["value"] == "":
        raise click.UsageError("A finding's id goes with one of --accept, --keep, --value VALUE and --blank.")
    if said["estimate"] and (said["keep"] or said["blank"]):
        raise click.UsageError("--estimate goes with a new value, not with --keep or --blank.")


def _on_finding(start_of_id: str, said: dict[str, Any]) -> tuple[str, Decision]:
    from comrie.review.findings import find, read_findings

    flagged = find(read_findings(Path()), start_of_id)
    if said["accept"]:
        return flagged.source, flagged.acceptance()
    if said["value"]:
        return flagged.source, flagged.decision("correct", said["value"])
    return flagged.source, flagged.decision("confirm" if said["keep"] else "blank")


def _in_bulk(above: float, said: dict[str, Any]) -> list[tuple[str, Decision]]:
    from comrie.review.findings import confident, read_findings

    reason = said["reason"] or f"accepted in bulk above a confidence of {above:g}"
    return [
        (flagged.source, dataclasses.replace(flagged.acceptance(), reason=reason))
        for flagged in confident(read_findings(Path()), above)
    ]


def _annotated(decision: Decision, said: dict[str, Any]) -> Decision:
    """The options fill in what a decision does not say itself."""
    return dataclasses.replace(
        decision,
        cause=said["cause"] if decision.cause == "unknown" else decision.cause,
        estimate=decision.action == "correct" and (decision.estimate or said["estimate"]),
        reason=decision.reason or said["reason"],
        by=decision.by or said["by"] or _login_name(),
    )


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


def _told(table: Table, outcome: Outcome, dry_run: bool) -> str:
    decision, earlier = outcome.decision, outcome.earlier
    verb = {"recorded": "would record", "replaced": "would replace"} if dry_run else {}
    told = f"{verb.get(outcome.kind, outcome.kind):9} {table.source}:{decision.line} {decision.raw!r}"
    told += f": {_verdict(decision)}"
    if earlier:
        notes = "".join(f"; {note}" for note in (earlier.reason, earlier.by and f"by {earlier.by}") if note)
        place = ":".join(str(part) for part in (earlier.file, earlier.file_line) if part)
        told += (
            f"\n{'':9} {place} {'has' if outcome.kind == 'conflict' else 'had'}: {_verdict(earlier)}{notes}"
        )
    return told


def _verdict(decision: Decision) -> str:
    what = {"correct": f"set to {decision.value}", "confirm": "keep the reading", "blank": "blank"}
    cause = "" if decision.cause == "unknown" else f", {decision.cause}"
    return what[decision.action] + (" (estimate)" if decision.estimate else "") + cause


def _summary(tally: Counter[str], refused: int, dry_run: bool) -> str:
    changed = tally["recorded"] + tally["replaced"]
    others = {"already in a ledger": tally["unchanged"], "in conflict": tally["conflict"], "refused": refused}
    summary = f"Dry run: {changed} would be recorded" if dry_run else f"{changed} recorded"
    summary += "".join(f", {number} {words}" for words, number in others.items() if number) + "."
    if tally["conflict"]:
        summary += " The earlier decisions stand; --replace overwrites them."
    return summary + (" `comrie run` publishes the values." if changed and not dry_run else "")
