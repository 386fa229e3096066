"""The dispatch sheet on paper and as a PDF."""
