"""From a file of any kind to cells. Formats are recognised by content, never by extension."""
