from gustline_jobs.cli import main

main()
