rules:
  unpinned-uses:
    config:
      policies:
        # A workflow may follow GitHub's own actions by major tag: whoever could move one already
        # runs the runner. Anything else is pinned to a commit, as is all that action.yml uses.
        # So is the checkout, for organisations that allow no other way.
        actions/*: ref-pin
        actions/checkout: hash-pin
        # How the docs name this repository.
        OWNER/relgate: ref-pin
        "*": hash-pin
