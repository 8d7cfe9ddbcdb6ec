"""How sure a forecast is: intervals, quantiles and scenarios, and what they mean for commitments."""
