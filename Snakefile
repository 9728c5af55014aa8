from comrie.workflow import RULES


include: RULES


rule all:
    default_target: True
    input:
        rules.collect.output,
        rules.report.output,
