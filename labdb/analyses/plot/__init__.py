"""Any columns as points, boxes, bars or lines, and recorded curves with their mean."""
