"""Versions that add to another, adjustments kept with a history, saved centres, and named plans."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("versions", sa.Column("added", sa.Integer(), nullable=True))
    op.add_column("versions", sa.Column("corrected", sa.Integer(), nullable=True))
    op.create_table(
        "overlays",
        sa.Column("segment_id", sa.Integer(), nullable=False),
        sa.Column("under_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["segment_id"], ["segments.id"], name=op.f("fk_overlays_segment_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["under_id"], ["segments.id"], name=op.f("fk_overlays_under_id")),
        sa.PrimaryKeyConstraint("segment_id", name=op.f("pk_overlays")),
    )
    op.create_index(op.f("ix_overlays_under_id"), "overlays", ["under_id"])
    op.create_table(
        "adjustments",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("field", sa.Text(), nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["name"], ["names.name"], name=op.f("fk_adjustments_name")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_adjustments")),
    )
    op.create_index(op.f("ix_adjustments_name"), "adjustments", ["name"])
    op.create_table(
        "centres",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("deleted", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("name", "version", name=op.f("pk_centres")),
    )
    op.create_table(
        "plans",
        sa.Column("version_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("centre", sa.Text(), nullable=True),
        sa.Column("job_id", sa.Text(), nullable=True),
        sa.Column("published_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["version_id"], ["versions.id"], name=op.f("fk_plans_version_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("version_id", name=op.f("pk_plans")),
    )
    op.create_index(op.f("ix_plans_job_id"), "plans", ["job_id"])
