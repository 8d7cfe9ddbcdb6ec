models:
  - name: announcements
    description: "The replayed day-ahead announcements: one row a site, model and step."
    data_tests:
      - grain: {arguments: {columns: [site_id, model, valid_at]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: model
        description: The forecast that was announced.
      - name: local_date
        description: "The day of delivery, in the site's time zone."
      - {name: issued_at, description: '{{ doc("issued_at") }}'}
      - {name: valid_at, description: '{{ doc("valid_at") }}'}
      - name: announced_kw
        description: The mean power announced for the step.
      - name: low_kw
        description: The lower edge of the band.
      - name: high_kw
        description: Its upper edge.
      - name: observed_kw
        description: What the site produced; null where that is not known.
      - name: is_outside
        description: Whether that lay outside the band.
      - name: delivered_kw
        description: >-
          What would have reached the grid with the given battery, else the smallest by replay, else none.
      - name: stored_kwh
        description: "That battery's charge at the end of the step."

  - name: commitments
    description: "How the announcements were kept: one row a site, model, method and battery."
    data_tests:
      - grain: {arguments: {columns: [site_id, model, method, battery]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: model
        description: The forecast that was announced.
      - name: method
        description: "'replay' of what was measured, or 'monte_carlo' over simulated errors."
      - name: battery
        description: >-
          'none', the one 'given' to the command, or the 'smallest' that meets the target, if any does.
      - name: battery_power_kw
        description: The most that the battery takes or gives.
      - name: battery_energy_kwh
        description: Its usable energy.
      - name: sample_size
        description: The number of steps judged, in each history.
      - name: outside_pct
        description: Percent of steps outside the band; for Monte Carlo the mean over histories.
      - name: outside_p90_pct
        description: What nine simulated histories in ten stay within; null for a replay.
      - name: is_compliant
        description: "Whether [commitment] compliance is met; for Monte Carlo, in nine histories of ten."
      - name: revenue_lost_pct
        description: >-
          Penalties and battery losses, in percent of what all energy produced would earn at the full price.
      - name: revenue_lost
        description: "The same in money, over the steps judged, at [commitment] price_per_mwh."
      - name: battery_loss_pct
        description: "The battery's losses alone, in percent of the energy produced."

  - name: storage_tradeoff
    description: "As marts.commitments, for many sizes of battery: one row a site, model, method and size."
    data_tests:
      - grain: {arguments: {columns: [site_id, model, method, battery, battery_power_kw, battery_energy_kwh]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: model
        description: The forecast that was announced.
      - name: method
        description: "'replay' of what was measured, or 'monte_carlo' over simulated errors."
      - name: battery
        description: >-
          'grid' for fixed sizes; 'frontier' for the least energy that meets the target at each power.
      - name: battery_power_kw
        description: The most that the battery takes or gives.
      - name: battery_energy_kwh
        description: Its usable energy.
      - name: sample_size
        description: The number of steps judged, in each history.
      - name: outside_pct
        description: Percent of steps outside the band; for Monte Carlo the mean over histories.
      - name: outside_p90_pct
        description: What nine simulated histories in ten stay within; null for a replay.
      - name: is_compliant
        description: "Whether [commitment] compliance is met; for Monte Carlo, in nine histories of ten."
      - name: revenue_lost_pct
        description: >-
          Penalties and battery losses, in percent of what all energy produced would earn at the full price.
      - name: revenue_lost
        description: "The same in money, over the steps judged, at [commitment] price_per_mwh."
      - name: battery_loss_pct
        description: "The battery's losses alone, in percent of the energy produced."
