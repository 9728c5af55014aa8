# Each source is transcribed, validated and published; then all are collected and reported.
#
# Snakemake deletes a job's outputs before it runs. So published files are replaced atomically by
# their jobs, whose declared outputs are receipts for them.

from comrie.workflow import plan, state
from comrie.workflow.session import Session

session = Session()
if workflow.is_main_process:
    session.begin()


wildcard_constraints:
    source="[^/]+",


rule transcribe:
    """Place the text of a source's files in rows and columns."""
    input:
        plan.transcribe.files,
    output:
        state.TRANSCRIBED,
    log:
        "logs/transcribe/{source}.log",
    resources:
        mem_mb=plan.memory_mb,
        runtime=plan.runtime_minutes,
    params:
        fingerprint=plan.transcribe.fingerprint,
    run:
        session.run(rule, log, wildcards.source)


rule validate:
    """Read and check every cell, apply the decisions, and reconcile with related tables."""
    input:
        plan.validate.files,
    output:
        state.VALIDATED,
    log:
        "logs/validate/{source}.log",
    resources:
        mem_mb=plan.memory_mb,
        runtime=plan.runtime_minutes,
    params:
        fingerprint=plan.validate.fingerprint,
    run:
        session.run(rule, log, wildcards.source)


rule publish:
    """Write processed/<source>/<table>.parquet."""
    input:
        plan.publish.files,
    output:
        state.PUBLISHED,
    log:
        "logs/publish/{source}.log",
    resources:
        mem_mb=plan.memory_mb,
        runtime=plan.runtime_minutes,
    params:
        fingerprint=plan.publish.fingerprint,
    run:
        session.run(rule, log, wildcards.source)


rule collect:
    """Write processed/cells.parquet and processed/datapackage.json."""
    input:
        plan.collect.files,
    output:
        state.COLLECTED,
    log:
        "logs/collect.log",
    resources:
        mem_mb=plan.memory_mb,
        runtime=plan.runtime_minutes,
    params:
        fingerprint=plan.collect.fingerprint,
    run:
        session.run(rule, log)


rule report:
    """Write reports/: the pages, findings.csv and reconciliation.md."""
    input:
        plan.report.files,
    output:
        state.REPORTED,
        state.TALLY,
    log:
        "logs/report.log",
    resources:
        mem_mb=plan.memory_mb,
        runtime=plan.runtime_minutes,
    params:
        fingerprint=plan.report.fingerprint,
    run:
        session.run(rule, log)


rule strict:
    """Build everything, then fail while an error is undecided."""
    input:
        plan.targets,
    localrule: True
    run:
        if errors := state.read_tally(plan.HERE).open_errors:
            session.fail(f"{errors} undecided; see reports/index.html.")


onstart:
    state.forget_failures()


onerror:
    session.explain_failure(workflow)
