"""Where simulation meets theory: predictions, z-scores, verdicts and fits."""
