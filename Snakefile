from comrie.workflow import RULES
from comrie.workflow.plan import targets


include: RULES


rule all:
    default_target: True
    input:
        targets,
