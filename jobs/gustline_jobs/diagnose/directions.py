"""Directions that are reversed or turned."""

from collections.abc import Iterator

from gustline_jobs.diagnose.records import WITHIN, Finding, Records, sensor_name

_REVERSED = "If a column gives where the wind blows to, say so in its mapping."

# The cosine is 1 where the direction is that which u and v come from, and -1 where it is that which they blow to.
_VECTORS = f"""
    with given as (
        select site_id, load_id, 'the NWP ' || nwp_model as source, valid_at, wind_direction_deg, u_ms, v_ms
        from raw.nwp
        union all
        select site_id, load_id, 'the reference ' || node, valid_at, wind_direction_deg, u_ms, v_ms from raw.reference
    ),
    reversed as (
        select site_id, source, load_id
        from given anti join raw.withdrawals using (load_id) {WITHIN}
            and wind_direction_deg between 0 and 360 and abs(u_ms) + abs(v_ms) between 1 and 200
        group by all
        having count(*) >= 10 and avg(cos(radians(wind_direction_deg) - atan2(-u_ms, -v_ms))) < -0.7
    )
    select site_id, source, max(load_id) as load_id from reversed group by all order by all
"""
# Each vane with the model that it follows most closely, in winds strong enough to have a direction.
_TURNS = """
    with turns as (
        select
            site_id, asset_id, height_m, variable, source,
            avg(cos(radians(value) - atan2(-u_ms, -v_ms))) as along,
            avg(sin(radians(value) - atan2(-u_ms, -v_ms))) as across,
            sqrt(along * along + across * across) as steadiness,
            degrees(atan2(across, along)) as turn_deg
        from sensors join modelled using (site_id, valid_at)
        where variable = 'wind_direction_deg' and value is not null and wind_speed_ms between 4 and 60
            and u_ms is not null
        group by site_id, asset_id, height_m, variable, source
        having count(*) >= 72 and max(value) > 6.3
    )
    select * from turns where steadiness > 0.6 and abs(turn_deg) >= 60
    qualify row_number() over (partition by site_id, asset_id, height_m order by steadiness desc, source) = 1
    order by site_id, asset_id, height_m
"""


def against_vectors(records: Records) -> Iterator[Finding]:
    for row in records.rows(_VECTORS):
        yield Finding(
            row["site_id"],
            "reversed_direction",
            f"The direction of {row['source']} (load {row['load_id']}) is opposite to its own u and v. {_REVERSED}",
        )


def against_models(records: Records) -> Iterator[Finding]:
    for row in records.rows(_TURNS):
        turn_deg = row["turn_deg"]
        seen = f"The wind at {sensor_name(row)} is {abs(turn_deg):.0f}°"
        if abs(turn_deg) >= 135:
            yield Finding(row["site_id"], "reversed_direction", f"{seen} from that of {row['source']}. {_REVERSED}")
        else:
            yield Finding(
                row["site_id"],
                "turned_direction",
                f"{seen} {'clockwise' if turn_deg > 0 else 'anticlockwise'} of that of {row['source']}. "
                "Unless the terrain turns it, the vane's north is wrong.",
            )
