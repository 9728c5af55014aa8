"""Recording a curator's decisions."""
