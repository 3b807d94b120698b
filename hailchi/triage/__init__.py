"""Did it hail here, on this date? Evidence at a place, verdicts, and patterns across claims."""
