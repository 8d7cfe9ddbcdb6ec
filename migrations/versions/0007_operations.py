"""Tables for operations."""

from alembic import op

revision = "0007"
down_revision = "0006"

TABLES = {
    "results.duties": "duty text, due_at timestamptz, attempted_at timestamptz, failure text",
    "results.custom_build": "digest text, failure text",
}


def upgrade() -> None:
    for name, columns in TABLES.items():
        op.execute(f"create table {name} ({columns})")
