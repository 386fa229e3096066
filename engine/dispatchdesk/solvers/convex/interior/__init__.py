"""A primal-dual interior-point method on the exact problem, losses and all. Each feature is a `Part` of it."""
