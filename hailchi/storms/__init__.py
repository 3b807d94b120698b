"""Events into storms and swaths: one single-linkage tree, two levels of it, and their fits."""
