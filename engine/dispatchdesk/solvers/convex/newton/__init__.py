"""The linear system of one interior-point step, and the orderings that make it cheap."""
