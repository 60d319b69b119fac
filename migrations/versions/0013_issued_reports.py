"""Keep the lab's letterhead, drafts of reports with their approvals, and issued reports, which nothing can alter."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

_TRIGGERS = """
CREATE TRIGGER as_issued BEFORE UPDATE OR DELETE OR TRUNCATE ON issued_report
    EXECUTE FUNCTION refuse_change('an issued report cannot be changed or removed');
CREATE TRIGGER as_drafted
    BEFORE UPDATE OF id, study_id, options, printed, revises, reason, content, fingerprint, drafted_by, drafted_at
    ON report_draft EXECUTE FUNCTION refuse_change('a stored draft cannot be changed');
CREATE TRIGGER as_approved BEFORE UPDATE ON report_draft FOR EACH ROW WHEN (OLD.approved_by IS NOT NULL)
    EXECUTE FUNCTION refuse_change('an approval cannot be changed');
-- Photos are among a report's data, so a study's edition must change with them.
CREATE TRIGGER mark_edition AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON photo EXECUTE FUNCTION mark_edition();
CREATE TRIGGER mark_edition AFTER INSERT ON issued_report EXECUTE FUNCTION mark_edition();
"""


def _what_both_have() -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("printed", sa.JSON, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sa.Column("drafted_by", sa.Text, nullable=False),
        sa.Column("approved_by", sa.Text),
        sa.Column("approved_at", sa.DateTime(timezone=True)),
        sa.CheckConstraint("(approved_at IS NULL) = (approved_by IS NULL)", name="approval_has_author"),
        sa.CheckConstraint("lower(approved_by) <> lower(drafted_by)", name="approved_by_another"),
    ]


def upgrade() -> None:
    op.create_table(
        "letterhead",
        sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("address", sa.Text, nullable=False),
        sa.Column("logo", sa.LargeBinary),
        sa.Column("set_by", sa.Text, nullable=False),
        sa.Column("set_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()),
    )
    op.create_table(
        "report_draft",
        *_what_both_have(),
        sa.Column("study_id", sa.BigInteger, sa.ForeignKey("study.id", ondelete="CASCADE"), nullable=False),
        sa.Column("revises", sa.Text),
        sa.Column("drafted_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()),
        sa.CheckConstraint("(revises IS NULL) = (reason IS NULL)", name="revision_has_reason"),
    )
    op.create_table(
        "issued_report",
        *_what_both_have(),
        sa.Column("study_id", sa.BigInteger, sa.ForeignKey("study.id"), nullable=False),
        sa.Column("number", sa.Text, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("issued_by", sa.Text, nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.UniqueConstraint("number", "revision"),
        sa.CheckConstraint("revision >= 1", name="revision_in_range"),
        sa.CheckConstraint("(revision = 1) = (reason IS NULL)", name="revision_has_reason"),
    )
    op.execute(_TRIGGERS)
