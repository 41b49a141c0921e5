"""The names of the checks, as they appear in results: violations first, then warnings."""

CHECKS = (
    "missing",
    "missing_group",
    "too_many",
    "wrong_method",
    "wrong_range",
    "not_in_vocabulary",
    "bad_format",
    "untyped",
    "empty_value",
    "unknown_term",
    "deprecated_term",
    "dangling_link",
    "other_authority",
    "unchecked_link",
    "bad_isbn",
    "flagged",
)
