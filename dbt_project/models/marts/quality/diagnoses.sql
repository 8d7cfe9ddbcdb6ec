-- Each site examined has one empty row, which retires its earlier findings.
select * from ({{ newest_run('diagnoses', 'site_id') }}) as findings
where diagnosis is not null
