"""The job behind both `forecast` and `backtest`."""
