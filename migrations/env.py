"""Alembic's entry point. Gustline calls it with an open connection, and commits."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
with context.begin_transaction():
    context.run_migrations()
