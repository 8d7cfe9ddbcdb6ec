"""What the scheduler did, and how the user's own models were last built."""

from sqlalchemy import Text

from gustline.warehouse.tables.columns import Time, table

duties = table("results.duties", duty=Text, due_at=Time, attempted_at=Time, failure=Text)
custom_build = table("results.custom_build", digest=Text, failure=Text)
