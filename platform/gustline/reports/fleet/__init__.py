"""The fleet report: an overview and a page for each site, as HTML and as PDF."""
