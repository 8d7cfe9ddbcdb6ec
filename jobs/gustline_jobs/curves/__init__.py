"""Power curves from measurements: binned for sites and turbines, and studied reading by reading for turbines."""

from gustline_jobs.curves.binned import power_curves

__all__ = ["power_curves"]
