"""From cells to a case: finding tables, guessing what they hold, and reading them."""
