"""Everything that the verdicts rest on, a sentence each."""

from disclosure.errors import mention
from disclosure.phrases import counted, listed
from disclosure.rules import Policy
from disclosure.settings import Settings
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.release import Release


def assumptions(subject: Subject, release: Release, settings: Settings, policy: Policy) -> tuple[str, ...]:
    notes = list(release.notes)
    if release.known is not None:
        notes.append(f"An outsider already knows bounds on {counted(len(release.known), 'figure')}.")
    if release.decimals is None:
        small = {1: "No count is small", 2: "A count of 1 is small"}.get(policy.threshold)
        large = ", and an exposed count that is not small is no finding" if policy.only_small else ""
        notes.append(f"{small or f'Counts from 1 to {policy.threshold - 1:,} are small'}{large}.")
    elif settings.only_small or settings.threshold:
        rules = mention("threshold") + " and " + mention("only_small")
        notes.append(rules + " are for counts, and were not applied to these amounts.")
    if policy.sensitive:
        notes.append(f"Every published group was checked for sharing one category of {listed(policy.sensitive)}.")
    return (*notes, *(_protection(subject, settings) if isinstance(subject, Publication) else ()))


def _protection(publication: Publication, settings: Settings) -> list[str]:
    levels = {"lower": settings.lower_protection, "upper": settings.upper_protection}
    levels["sliding"] = settings.sliding_protection
    given = [f"{side} {level}" for side, level in levels.items() if level is not None]
    if publication.protection is not None:
        given.append("the file's, where stricter" if given else "the file's")
    notes = []
    if given:
        guarded = "primary" if publication.primary.any() else "hidden or rounded"
        notes.append(f"Protection levels for each {guarded} figure: {', '.join(given)}.")
    elif publication.release.decimals is not None:
        notes.append("No protection level was given, so an amount is safe if it can take two values, however close.")
    if publication.tolerance:
        notes.append("A hidden amount that the printed ones fix, but for that tolerance, is narrow.")
    return notes
