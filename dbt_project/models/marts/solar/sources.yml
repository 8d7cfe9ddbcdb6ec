sources:
  - name: results
    tables:
      - name: day_types
        description: Every version of marts.day_types.
      - name: day_type_profiles
        description: Every version of marts.day_type_profiles.
      - name: day_type_transitions
        description: Every version of marts.day_type_transitions.
      - name: day_type_inertia
        description: Every version of marts.day_type_inertia.
      - name: classified_days
        description: Every version of marts.classified_days.
      - name: solar_candidates
        description: Every version of marts.solar_candidates.
      - name: solar_stationarity
        description: Every version of marts.solar_stationarity.
      - name: solar_training_lengths
        description: Every version of marts.solar_training_lengths.
