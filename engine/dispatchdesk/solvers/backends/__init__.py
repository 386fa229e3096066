"""Running other people's numerical libraries so that they can be stopped, and leave nothing behind."""
