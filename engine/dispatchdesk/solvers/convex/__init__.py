"""The convex problem: the interior point, the rounds on Clarabel, and the prices."""
