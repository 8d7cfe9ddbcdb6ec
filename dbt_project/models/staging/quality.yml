sources:
  - name: raw
    tables:
      - name: exclusions
        description: Periods that users excluded.

  - name: results
    tables:
      - name: diagnoses
        description: Suspected faults in the data.
      - name: power_curves
        description: Power curves binned from measurements.
      - name: turbine_fits
        description: "Cubic and cube-root fits of turbines' curves."
      - name: turbine_curves
        description: Those fits as curves with intervals.

models:
  - name: stg_exclusions
    description: One row for each exclusion that counts.
