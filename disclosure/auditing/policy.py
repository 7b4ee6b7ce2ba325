"""The rules that an audit applies, given its settings and what was read."""

from dataclasses import replace

from disclosure.errors import InputError, Remedy, mention
from disclosure.rules import Policy
from disclosure.rules.groups import margins_to_check, sensitive_axes
from disclosure.settings import Settings
from disclosure.tables.limits import check_shape, past_limit
from disclosure.tables.margins import Family
from disclosure.tables.publication import Publication, Subject, release_of
from disclosure.tables.release import Release


def policy_for(subject: Subject, settings: Settings) -> Policy:
    policy = settings.policy(subject.threshold if isinstance(subject, Publication) else None)
    if isinstance(subject, Publication) and subject.noisy:
        policy = replace(policy, only_small=True, noisy=True)
    # No amount is a small count, and so none is excused for being a large one.
    return policy if release_of(subject).decimals is None else replace(policy, threshold=1, only_small=False)


def axes_to_check(release: Release, policy: Policy) -> list[int]:
    if policy.sensitive and (release.decimals is not None or release.relations is not None):
        raise InputError(
            mention("sensitive") + " needs counts of people by named variables.",
            Remedy("Audit the table of counts with it, or leave out", sensitive=None),
        )
    return sensitive_axes(policy.sensitive, release.variables, release.account)


def margins_asked(release: Release, sensitive: list[int]) -> Family:
    """Within the limit on cells, those of the cube decide whether a group is disclosed."""
    asked = () if not past_limit(release.size) else margins_to_check(release, sensitive)
    for margin in asked:
        check_shape({release.variables[axis].name: release.shape[axis] for axis in margin})
    return asked
