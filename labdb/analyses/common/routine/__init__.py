"""What a control chart and a capability share: routine results as subgroups in their order."""
