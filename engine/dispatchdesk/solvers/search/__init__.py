"""Problems that are not convex: better and better schedules, and a rising bound."""
