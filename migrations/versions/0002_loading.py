"""A load records the mapping that it was read with."""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.execute("alter table raw.loads add column mapping text")
