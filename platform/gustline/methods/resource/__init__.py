"""Long-term extension of a wind campaign, after Météo-France's report for the South Brittany offshore tender (2022)."""
