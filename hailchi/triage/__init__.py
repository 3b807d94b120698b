"""One place at a time: a claim's verdict, a place's history, and a schedule's exposure."""
