"""Known layouts, in which nothing is guessed."""
