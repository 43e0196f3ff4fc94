"""The heartbeat, which lets an outside monitor notice a night that never ran."""

import logging

from stadf.settings import Settings

log = logging.getLogger(__name__)


def send_heartbeat(settings: Settings) -> str | None:
    """Call the monitor to say that the night is done. Returns a problem, if there is one."""
    if not settings.heartbeat_url:
        return None
    import httpx

    cause = ""
    for _ in range(3):
        if cause:
            log.warning("The heartbeat was not accepted (%s). Trying again at once.", cause)
        try:
            reply = httpx.get(settings.heartbeat_url.get_secret_value(), timeout=10, follow_redirects=True)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            # Its message would quote the address, which is the secret.
            cause = type(error).__name__
            continue
        if reply.is_success:
            return None
        cause = f"HTTP {reply.status_code}"
    return f"The heartbeat was not accepted ({cause}). Check heartbeat_url."
