"""A disk that fills and a database that goes away: a clear error, and the next run recovers."""

import os
import subprocess

import pytest

from stadf.errors import StadfError
from stadf.job.run.progress import Progress
from tests.support.site import DAY, ago, body


@pytest.fixture
def undisturbed(site):
    twin = site.twin("undisturbed")
    twin.night(ago(9))
    twin.night()
    return twin.everything()


@pytest.fixture
def small_disk(site):
    site.home.mkdir(exist_ok=True)
    command = ["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", site.home]
    if os.geteuid() != 0 or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("needs root, to mount a small file system")
    yield site.configure()
    subprocess.run(["umount", "--lazy", site.home], check=True)


class At(Progress):
    """Does something when a step starts."""

    def __init__(self, step, action):
        self.step, self.action = step, action

    def start(self, label, total=None):
        if label.startswith(self.step):
            self.action()


@pytest.mark.parametrize("step", ["Fetching", "Scoring", "Writing"])
def test_a_full_disk(site, undisturbed, small_disk, mail, step):
    ballast = site.home / "ballast"

    def fill():
        room = os.statvfs(site.home)
        ballast.write_bytes(bytes(room.f_bavail * room.f_frsize))

    site.mail_to(mail).night(ago(9))
    with pytest.raises(StadfError, match=r"is full.*Free some") as caught:
        site.night(progress=At(step, fill))
    assert caught.value.exit_status == 1
    assert "is full" in body(mail.messages[-1])
    ballast.unlink()
    assert site.night().exit_status == 0
    assert site.everything() == undisturbed
    assert [message["Subject"][:10] for message in mail.messages] == [str(ago(9)), str(DAY), str(DAY)]


@pytest.mark.parametrize("step", ["Fetching", "Scoring", "Writing", "Mailing"])
def test_a_database_that_goes_away(site, undisturbed, postgres, mail, step):
    url = postgres.new_database()
    name = url.partition("@/")[2].partition("?")[0]

    def vanish():
        mail.on_message = None
        postgres.admin(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        postgres.admin(
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        )

    site.configure(database_url=url).mail_to(mail).night(ago(9))
    mail.on_message = vanish if step == "Mailing" else None
    with pytest.raises(StadfError, match=f"The database {name} .* Check that it is up"):
        site.night(progress=At(step, vanish))
    assert "FAILED" in mail.messages[-1]["Subject"]
    postgres.admin(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert site.night().exit_status == 0
    assert site.everything() == undisturbed
    assert "bubble alert" in mail.messages[-1]["Subject"]
    assert len({message["Message-ID"] for message in mail.messages}) == 3
