models:
  - name: extensions
    description: One row a site, for its newest long-term extension.
    data_tests:
      - grain: {arguments: {columns: [site_id]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: node
        description: The reference node that was chosen.
      - name: model
        description: The model that was chosen.
      - name: is_study
        description: Whether the whole published protocol was run.
      - name: height_m
        description: "The height of the extended wind: the hub's, or else the highest measured."
      - name: reference_height_m
        description: The height of the node's wind.
      - name: reference_step_h
        description: Hours between the node's values. Those between were interpolated.
      - name: correlation
        description: Pearson's correlation of the measured hourly speeds with the node's.
      - name: lag_h
        description: The delay of the campaign behind the node at which that correlation peaks. It is not corrected.
      - name: has_site_curve
        description: Whether energy is through the site's given curve, rather than the 10 MW one.
      - name: rated_kw
        description: The greatest power of that curve, in kW.
      - name: latitude
        description: The site's, in degrees north, at the time of the run.
      - name: longitude
        description: The site's, in degrees east, at the time of the run.
