models:
  - name: turbine_fits
    description: The newest study of each turbine's curve. One row a turbine, model and pair of cut-offs.
    data_tests:
      - grain: {arguments: {columns: [site_id, asset_id, model, lower_cutoff, upper_cutoff]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: asset_id
        description: The turbine; null if the rows name none.
      - name: model
        description: >-
          'cube_root' for P^(1/3) = b0 + b1 v, 'cubic' for P = P0 + a v³, with P in kW and v in m/s.
      - name: lower_cutoff
        description: Readings at or below this share of rated power were left out.
      - name: upper_cutoff
        description: Readings at or above this share of rated power were left out.
      - name: is_main
        description: True for the cut-offs 0.001 and 0.98; the other rows show how the fit moves with them.
      - name: rated_kw
        description: The rated power that the cut-offs refer to, in kW.
      - name: sample_size
        description: The readings fitted.
      - name: intercept
        description: b0 or P0.
      - name: slope
        description: b1 or a.
      - name: intercept_se
        description: The standard error of the intercept, if the residuals were independent.
      - name: slope_se
        description: The same for the slope.
      - name: sigma
        description: The standard deviation of the residuals, on the model's own scale.
      - name: r_squared
        description: The share of variance explained, on the model's own scale.
      - name: breusch_pagan
        description: >-
          The studentised Breusch-Pagan statistic: the lower, the more even the scatter.
      - name: breusch_pagan_p
        description: Its p-value.
      - name: speed_offset_ms
        description: The speed at which the fitted line gives no power, in m/s.
      - name: density_kgm3
        description: The mean air density behind the power coefficient, in kg/m³.
      - name: power_coefficient
        description: The share of the wind's power that is captured; null without a rotor diameter.
