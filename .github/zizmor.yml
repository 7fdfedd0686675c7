rules:
  unpinned-uses:
    config:
      policies:
        # GitHub's own actions are followed by major tag: whoever could move one already runs
        # the runner, and a tag brings their fixes. Anything else must be pinned to a commit.
        actions/*: ref-pin
        # How the docs name this repository.
        OWNER/relgate: ref-pin
        "*": hash-pin
