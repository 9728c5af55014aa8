# Each source is transcribed, validated and published; then all are collected and reported.
# update() keeps a published file in place while its job runs, and the job replaces it atomically.

from comrie.workflow import plan
from comrie.workflow.plan import OUTPUTS, Job
from comrie.workflow.session import Session
from comrie.workspace import key_of

session = Session(workflow)
# Within a cluster's job these rules are local and ungrouped, and so share one worker. Otherwise the SLURM
# plugin would start Snakemake and import pandas again for each member of a group.
submitted = not workflow.is_main_process


wildcard_constraints:
    source="[^/]+",


rule transcribe:
    """Place the text of a source's files in rows and columns."""
    input:
        session.inputs(Job("transcribe")),
    output:
        OUTPUTS["transcribe"],
    log:
        "logs/transcribe/{source}.log",
    priority: Job("transcribe").priority
    group:
        None if submitted else "read"
    localrule: submitted
    resources:
        mem_mb=Job("transcribe").memory_mb,
        runtime=Job("transcribe").minutes,
    params:
        fingerprint=Job("transcribe").fingerprint,
    run:
        session.run(Job("transcribe").at(wildcards), log)


rule validate:
    """Read and check every cell, apply the decisions, and reconcile with related tables."""
    input:
        session.inputs(Job("validate")),
    output:
        OUTPUTS["validate"],
    log:
        "logs/validate/{source}.log",
    priority: Job("validate").priority
    group:
        None if submitted else "check"
    localrule: submitted
    resources:
        mem_mb=Job("validate").memory_mb,
        runtime=Job("validate").minutes,
    params:
        fingerprint=Job("validate").fingerprint,
    run:
        session.run(Job("validate").at(wildcards), log)


# Outputs cannot depend on a wildcard's value, so each source has a rule that lists its tables.
for publishing in (Job("publish", name) for name in plan.sources()):

    rule:
        """Write processed/<source>/<table>.parquet."""
        name:
            f"publish_{key_of(publishing.source)}"
        input:
            session.inputs(publishing),
        output:
            str(publishing.output),
            # A cluster's job need not read every recipe to learn what the others write.
            session.published([] if submitted else plan.tables(publishing.source)),
        log:
            f"logs/publish/{key_of(publishing.source)}.log",
        group:
            None if submitted else "check"
        localrule: submitted
        resources:
            mem_mb=publishing.memory_mb,
            runtime=publishing.minutes,
        params:
            fingerprint=publishing.fingerprint,
        run:
            session.run(Job("publish").at([rule.removeprefix("publish_")]), log)


rule publish:
    """Write every clean table."""
    input:
        [str(Job("publish", name).output) for name in plan.sources()],


rule collect:
    """Write the table of all cells, and the Data Package."""
    input:
        session.inputs(Job("collect")),
    output:
        OUTPUTS["collect"],
        session.published(plan.COLLECTED),
    log:
        "logs/collect.log",
    localrule: submitted
    resources:
        mem_mb=Job("collect").memory_mb,
        runtime=Job("collect").minutes,
    params:
        fingerprint=Job("collect").fingerprint,
    run:
        session.run(Job("collect"), log)


rule report:
    """Write the findings, the reconciliation and the pages."""
    input:
        session.inputs(Job("report")),
    output:
        OUTPUTS["report"],
        session.published(plan.REPORTED),
    log:
        "logs/report.log",
    localrule: submitted
    resources:
        mem_mb=Job("report").memory_mb,
        runtime=Job("report").minutes,
    params:
        fingerprint=Job("report").fingerprint,
    run:
        session.run(Job("report"), log)


rule strict:
    """Build everything, then fail while an error is undecided."""
    input:
        plan.targets,
    localrule: True
    run:
        if errors := plan.read_tally(plan.HERE)[0]:
            session.fail(f"{errors} undecided; see reports/index.html.")


onstart:
    session.start()


onerror:
    session.explain_failure()
