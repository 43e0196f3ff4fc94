"""Have the next run find the crashes, rallies and depegs of the stored past. Nothing is measured again."""

from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.execute(
        """INSERT INTO pending_verdicts (config_id, asset_id, "window", first_day)
        SELECT c.id, v.asset_id, v."window", min(v.first_day)
        FROM coverage AS v JOIN configs AS c ON c.measure_id = v.measure_id
        GROUP BY v."window", v.asset_id, c.id
        ON CONFLICT (config_id, asset_id, "window") DO UPDATE SET first_day = excluded.first_day
        WHERE excluded.first_day < pending_verdicts.first_day"""
    )
