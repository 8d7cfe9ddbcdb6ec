models:
  - name: day_types
    description: One row a solar site, method and day type, from the newest `gustline classify` or backtest.
    data_tests:
      - grain: {arguments: {columns: [site_id, method, day_type]}}
    columns:
      - &run_id {name: run_id, description: '{{ doc("run_id") }}'}
      - &site_id {name: site_id, description: '{{ doc("site_id") }}'}
      - &method
        name: method
        description: "What days are compared by: the 'histogram' or the 'profile' of their clear-sky index."
      - &day_type
        name: day_type
        description: The class, from 1 for the dullest.
      - name: variable
        description: "Whose clear-sky index it is: ghi_wm2, or power_kw at a site with too little measured GHI."
      - name: day_count
        description: How many days are of this type.
      - &clear_sky_index
        name: clear_sky_index
        description: The mean of what was measured over what a clear sky would give, Kc.

  - name: day_type_profiles
    description: One row a site, method, day type and point of the daylight.
    data_tests:
      - grain: {arguments: {columns: [site_id, method, day_type, daylight_share]}}
    columns:
      - *run_id
      - *site_id
      - *method
      - *day_type
      - name: daylight_share
        description: How far the day has gone, from 0 at sunrise to 1 at sunset.
      - *clear_sky_index

  - name: day_type_transitions
    description: One row a site, method, day type and type of the next day.
    data_tests:
      - grain: {arguments: {columns: [site_id, method, day_type, next_day_type]}}
    columns:
      - *run_id
      - *site_id
      - *method
      - *day_type
      - name: next_day_type
        description: The class of the day after.
      - name: day_count
        description: How often the one followed the other.
      - name: probability
        description: The chance of that, drawn toward each type's overall share by one day's worth.
        data_tests:
          - between: {arguments: {low: 0, high: 1}}

  - name: day_type_inertia
    description: One row a site, method and number of classes, for choosing that number.
    data_tests:
      - grain: {arguments: {columns: [site_id, method, class_count]}}
    columns:
      - *run_id
      - *site_id
      - *method
      - name: class_count
        description: The k of k-means.
      - name: inertia_within
        description: The mean squared distance from a day to the centre of its class.
      - name: inertia_between
        description: The mean squared distance from a day's centre to the mean of all days.

  - name: classified_days
    description: One row a site, method and day of which at least 70 % of the daylight was measured.
    data_tests:
      - grain: {arguments: {columns: [site_id, method, local_date]}}
    columns:
      - *run_id
      - *site_id
      - *method
      - name: local_date
        description: The date of the day's noon in the site's time zone, or by its longitude without one.
      - *day_type
      - name: membership
        description: The day's soft share in that class; near 1 for a typical day.
      - *clear_sky_index
