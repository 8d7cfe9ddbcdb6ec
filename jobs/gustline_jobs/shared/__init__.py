"""What the jobs have in common. All else in `gustline_jobs` is a job, or a way to start one."""
