"""Short-term wind speed and power: the method of Beauregard-Harvey (2018), and `blend` beyond it."""
