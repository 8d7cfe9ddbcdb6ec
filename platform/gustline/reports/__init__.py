"""From marts to plots, pages, PDFs and tender files."""
