"""Tables for resource."""
