"""Production studies: from recordings to contours, measures and figures by condition."""
