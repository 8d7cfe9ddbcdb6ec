"""How good forecasts are. An error is forecast minus observed."""
