{{ skill_by('month', 'make_date(bucket // 100, bucket % 100, 1)', 'month') }}
