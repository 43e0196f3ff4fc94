"""Recognise a fault of set-up in a mail server's words. Servers report the same fault at different steps."""

import re

from stadf.settings import Email

USE_OAUTH2 = "Log in with OAuth2: set [email.oauth2], as the manual's page on mail shows."

# Each table gives a remedy by what the reply holds, and its first match counts.
_PASSWORD_FAULTS = {
    r"\b5\.7\.(139|30)\b|basic authentication is": (
        f"Microsoft 365 is ending password logins, and may have turned SMTP AUTH off. {USE_OAUTH2}"
    ),
    r"Application-specific|InvalidSecondFactor|BadCredentials": (
        "Gmail takes only an app password: create one, and put it in STADF_EMAIL__PASSWORD."
    ),
}
# No waiting mends these, though some servers give them a temporary code.
_FAULTS_UNDER_ANY_CODE = {
    r"^430 4\.2\.0\b|mailbox logon fail|MapiExceptionLogonFailed|cannot open mailbox": (
        "Check email.sender and email.username, and that this login has permission to use that mailbox."
    ),
    r"SendAsDenied|\b5\.2\.252\b|\b5\.7\.60\b|to send (mail )?(as|from|on behalf)\b|not owned by": (
        "Set email.sender to the login's own address, or give the login permission to send as it."
    ),
    r"^53[08]\b|\b5\.7\.(57|64)\b|STARTTLS (is required|command first)"
    r"|(authentication|encryption) (is )?required"
    r"|not (authenticated|logged in)|relay(ing)? (access )?(is )?(denied|not |prohibited)"
    r"|(unable|not permitted|not allowed) to relay|credentials for relay": (
        "It wants encryption or a login: check email.security, email.username and the password."
    ),
}
_FAULTS_IF_PERMANENT = {
    r"\b5\.4\.5\b|SubmissionQuota|(sending|daily|hourly)( \w+)? (limit|quota)|credits exceeded": (
        "The account has reached its sending limit. Wait for that to reset, or have it raised."
    ),
    r"\b5\.7\.(2[0-7]|509|515)\b|\b(SPF|DKIM|DMARC)\b": (
        "Check email.sender, and that its domain's SPF, DKIM and DMARC records allow this server."
    ),
    r"\b5\.7\.(50[1-3]|6\d\d|7\d\d)\b|bad outbound sender|client host rejected|(block|black) ?list|spamhaus"
    r"|sending (is )?(paused|suspended|disabled)"
    r"|your account .{0,30}(suspended|blocked|disabled|activated)": (
        "It has blocked this account or this machine. Ask its administrator to lift the block."
    ),
    r"\b5\.1\.[78]\b|(not |un)verified|verified sender|sender (identity|signature|verify)"
    r"|\b(sender|from)\W? ?(address|domain|header|field)|(invalid|unauthori[sz]ed) (sender|from)"
    r"|sender (is )?(not|rejected|denied)|domain .{0,60}not allowed to send": (
        "Check email.sender, and that the provider has verified that address or its domain."
    ),
}


def set_up_advice(said: str, email: Email) -> str | None:
    """The remedy, if the reply shows a fault of set-up. `said` begins with the reply's code."""
    faults = (
        ({} if email.oauth2 else _PASSWORD_FAULTS)
        | _FAULTS_UNDER_ANY_CODE
        | (_FAULTS_IF_PERMANENT if said.startswith("5") else {})
    )
    # A quoted address may hold any word.
    words = re.sub(r"\S+@\S+", "@", said)
    return next((remedy for sign, remedy in faults.items() if re.search(sign, words, re.IGNORECASE)), None)
