"""Roles, users, the audit trail, turns in the queue, live workers, and webhooks for any job."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _give_keys_roles()
    op.create_table(
        "users",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("issuer", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=True),
        sa.Column("claimed_role", sa.Text(), nullable=False),
        sa.Column("set_role", sa.Text(), nullable=True),
        sa.Column("signed_in_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_users")),
        sa.UniqueConstraint("issuer", "subject", name=op.f("uq_users_issuer_subject")),
    )
    op.create_table(
        "audit",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("actor_id", sa.Text(), nullable=True),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=True),
        sa.Column("request_id", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_audit")),
    )
    op.create_index(op.f("ix_audit_subject_id"), "audit", ["subject", "id"])
    op.create_table(
        "workers",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("lane", sa.Text(), nullable=False),
        sa.Column("places", sa.Integer(), nullable=False),
        sa.Column("alive_until", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", "lane", name=op.f("pk_workers")),
    )
    op.add_column("jobs", sa.Column("client", sa.Text(), nullable=True))
    op.add_column("jobs", sa.Column("turn", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("request_id", sa.Text(), nullable=True))
    op.create_index(op.f("ix_jobs_status_lane_turn_id"), "jobs", ["status", "lane", "turn", "id"])
    # Whatever is stored already stays open to the keys that could read it.
    for table in ("jobs", "versions"):
        op.add_column(table, sa.Column("holds_pay", sa.Boolean(), nullable=False, server_default=sa.false()))
    with op.batch_alter_table("deliveries") as deliveries:
        deliveries.alter_column("schedule_id", existing_type=sa.Text(), nullable=True)


def _give_keys_roles() -> None:
    op.add_column("keys", sa.Column("role", sa.Text(), nullable=False, server_default="viewer"))
    op.add_column("keys", sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True))
    op.execute("UPDATE keys SET role = 'planner' WHERE NOT read_only")
    op.execute("ALTER TABLE keys DROP COLUMN read_only")
