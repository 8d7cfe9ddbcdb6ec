"""The tables that `gustline export` writes. Its plots and tender packages are in `gustline.reports`."""
