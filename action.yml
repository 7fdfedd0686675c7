name: relgate
description: Pass or block a release on a forecast of the defects left in it.
branding:
  icon: shield
  color: green

# No option has a default here: an empty input is not given, and relgate.toml then decides.
inputs:
  source:
    description: "Files (one a line), github:OWNER/REPO or jira:PROJECT. Default: this repository's issues."
  config:
    description: "A configuration file. Default: relgate.toml, or [tool.relgate] in pyproject.toml."
  max-residual:
    description: "The limit on faults left in the product: not yet found + open + accepted (won't fix)."
  max-undiscovered:
    description: The limit on defects that nobody has found yet.
  max-open:
    description: The limit on defects that are found but not closed.
  max-new:
    description: "The limit on new defects within the horizon: a number, or a multiple. 3x holds a release unless relgate is 90% sure that its first 28 days will bring at most 3 × (usual + 1) defects, where usual is the median of your earlier releases."
  min-reliability:
    description: The required chance of no defect within the horizon, such as 0.8.
  min-mtbf:
    description: "The required mean time between failures, such as 500h. A bare number is in your data's own unit of time."
  horizon:
    description: "How far ahead to look, such as 4w. Default: 28d."
  confidence:
    description: "How sure a pass must be, or none to let the best estimate decide. Default: 0.9."
  release:
    description: "GitHub's milestone or Jira's version, or auto for the tag being built."
  release-pattern:
    description: "Which names are this product's releases, such as cli-v*."
  known-issues:
    description: "count or allow. With allow, deferred and inherited defects are listed, but no rule on open defects counts them. Default: count."
  releases:
    description: "When earlier releases shipped: a table of release,date, git, continuous or none. Default: the tracker's."
  label:
    description: Count only defects with one of these labels, one a line.
  component:
    description: Count only defects in one of these components, one a line.
  severity:
    description: Count only defects with one of these severities, one a line.
  jql:
    description: Count only the Jira issues that also match this JQL.
  unassigned:
    description: "With release: count or ignore the defects that name no release."
  since:
    description: "When testing began, or all. Default on GitHub: the previous published release."
  tag:
    description: "The tag being built, which is never the previous release. Default: the event's."
  as-of:
    description: Judge at the end of this day.
  timezone:
    description: "The time zone of days. Default: UTC."
  effort:
    description: "What testing was done, one source a line: a log, JUnit XML, a test tool's export or jira:JQL."
  test-hours-per-day:
    description: The hours of testing on each day, if you have no log for effort.
  model:
    description: "Use this growth model alone. Default: ensemble, a blend of several."
  prior:
    description: "What kind of history to expect: auto, campaign (a test phase), release (a release in use) or a calibration file."
  allow-inconclusive:
    description: true keeps an inconclusive verdict from failing the step.
  report-only:
    description: true keeps any verdict from failing the step. An error still fails it.
  waive:
    description: "For this run alone: defects' keys or rules' names, one a line or between commas."
  reason:
    description: Why they may ship. waive needs it.
  waived-by:
    description: "Who approved the waiver. Default: whoever started the run."
  target:
    description: Check only these of the configuration's targets, one a line.
  title:
    description: This gate's name in the history, site and artifact. Each title has its own comment.
  watch:
    description: true also watches the releases that have just shipped. An alert never fails the step.
  scorecard:
    description: A CSV file for each release's defects before and after shipping.
  history:
    description: A folder that keeps each day's result.
  site:
    description: A folder for the static site.
  site-url:
    description: "The address that the webhook's messages link to. Default: the workflow's run."
  webhook-format:
    description: "What RELGATE_WEBHOOK_URL takes: slack or teams. Default: slack."
  brief:
    description: A file for the one-page brief. The artifact holds it in any case.
  cache:
    description: A folder that keeps what the tracker sent, so that later runs fetch only changes.
  comment:
    description: "Keep one comment up to date. true is the pull request; or 12, OWNER/REPO#12, SHOP-12."
  upload-report:
    description: "false keeps the report from being uploaded as an artifact. Default: true."
  token:
    description: "The token for GitHub. Default: the variable GITHUB_TOKEN, or else the workflow's."
  github-api-url:
    description: "Another GitHub server, such as https://HOST/api/v3. It never gets the workflow's token."
  jira-url:
    description: "Jira's address. Default: the variable JIRA_URL."
  jira-email:
    description: "The account's address, on Jira Cloud. Default: the variable JIRA_EMAIL."
  jira-token:
    description: "The token for Jira. Default: the variable JIRA_TOKEN."
  python:
    description: "A Python of 3.11 or later with pip, as a command or path, for a container job. Default: a hosted 3.13."

outputs:
  verdict:
    description: pass, blocked, inconclusive or error. Of several targets, the worst.
    value: ${{ steps.check.outputs.verdict || 'error' }}
  residual:
    description: The estimate of the faults left in the product.
    value: ${{ steps.check.outputs.residual }}
  residual-bound:
    description: The upper bound on the faults left, at the stated confidence.
    value: ${{ steps.check.outputs.residual-bound }}
  reliability:
    description: The chance of no defect within the horizon, from 0 to 1.
    value: ${{ steps.check.outputs.reliability }}
  ready-date:
    description: When the gate should open, as YYYY-MM-DD. Empty if that is not known.
    value: ${{ steps.check.outputs.ready-date }}
  watch:
    description: "The worst of alert, cannot-tell and on-track, or none if nothing was watched."
    value: ${{ steps.check.outputs.watch }}
  report-path:
    description: The HTML report. Of several targets, the folder of their reports.
    value: ${{ steps.check.outputs.report-path }}
  brief-path:
    description: The one-page brief. Of several targets, the folder of their briefs.
    value: ${{ steps.check.outputs.brief-path }}
  json-path:
    description: The result as JSON.
    value: ${{ steps.check.outputs.json-path }}
  junit-path:
    description: The rules as JUnit XML.
    value: ${{ steps.check.outputs.junit-path }}
  artifact-name:
    description: The name under which these files were uploaded.
    value: ${{ steps.check.outputs.artifact-name }}

# Nested actions are pinned by commit: an organisation that requires it can't run this otherwise.
runs:
  using: composite
  steps:
    - id: python
      if: inputs.python == ''
      uses: actions/setup-python@5fda3b95a4ea91299a34e894583c3862153e4b97 # v7.0.0
      with:
        python-version: "3.13"
        update-environment: false

    - id: locate
      name: Locate the cache
      shell: bash
      env:
        RELGATE_HOSTED: ${{ steps.python.outputs.python-path }}
        RELGATE_PYTHON: ${{ inputs.python || steps.python.outputs.python-path }}
      run: |
        if [ -n "$RELGATE_HOSTED" ]; then
          # In a container or on a self-hosted runner, this Python finds its library only by name.
          export LD_LIBRARY_PATH="${RELGATE_HOSTED%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        fi
        echo "libraries=$LD_LIBRARY_PATH" >> "$GITHUB_OUTPUT"
        if ! "$RELGATE_PYTHON" -I -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
          echo "relgate needs Python 3.11 or later. Name one that runs in this job in the input python."
          exit 2
        fi
        "$RELGATE_PYTHON" -I "$GITHUB_ACTION_PATH/action/install.py" locate

    - id: cache
      uses: actions/cache/restore@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
      continue-on-error: true
      with:
        path: ${{ steps.locate.outputs.wheels }}
        key: ${{ steps.locate.outputs.key }}

    - id: install
      name: Install relgate
      shell: bash
      env:
        RELGATE_PYTHON: ${{ inputs.python || steps.python.outputs.python-path }}
        LD_LIBRARY_PATH: ${{ steps.locate.outputs.libraries }}
      run: |
        "$RELGATE_PYTHON" -I "$GITHUB_ACTION_PATH/action/install.py" install

    # Saved now: a cache that waits for the end of the job is not saved after a block.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
      continue-on-error: true
      with:
        path: ${{ steps.locate.outputs.wheels }}
        key: ${{ steps.locate.outputs.key }}

    - id: check
      name: Check the release
      shell: bash
      env:
        RELGATE_PYTHON: ${{ steps.install.outputs.python }}
        LD_LIBRARY_PATH: ${{ steps.locate.outputs.libraries }}
        RELGATE_WORKFLOW_TOKEN: ${{ github.token }}
        RELGATE_INPUT_SOURCE: ${{ inputs.source }}
        RELGATE_INPUT_CONFIG: ${{ inputs.config }}
        RELGATE_INPUT_MAX_RESIDUAL: ${{ inputs.max-residual }}
        RELGATE_INPUT_MAX_UNDISCOVERED: ${{ inputs.max-undiscovered }}
        RELGATE_INPUT_MAX_OPEN: ${{ inputs.max-open }}
        RELGATE_INPUT_MAX_NEW: ${{ inputs.max-new }}
        RELGATE_INPUT_MIN_RELIABILITY: ${{ inputs.min-reliability }}
        RELGATE_INPUT_MIN_MTBF: ${{ inputs.min-mtbf }}
        RELGATE_INPUT_HORIZON: ${{ inputs.horizon }}
        RELGATE_INPUT_CONFIDENCE: ${{ inputs.confidence }}
        RELGATE_INPUT_RELEASE: ${{ inputs.release }}
        RELGATE_INPUT_RELEASE_PATTERN: ${{ inputs.release-pattern }}
        RELGATE_INPUT_KNOWN_ISSUES: ${{ inputs.known-issues }}
        RELGATE_INPUT_RELEASES: ${{ inputs.releases }}
        RELGATE_INPUT_LABEL: ${{ inputs.label }}
        RELGATE_INPUT_COMPONENT: ${{ inputs.component }}
        RELGATE_INPUT_SEVERITY: ${{ inputs.severity }}
        RELGATE_INPUT_JQL: ${{ inputs.jql }}
        RELGATE_INPUT_UNASSIGNED: ${{ inputs.unassigned }}
        RELGATE_INPUT_SINCE: ${{ inputs.since }}
        RELGATE_INPUT_TAG: ${{ inputs.tag }}
        RELGATE_INPUT_AS_OF: ${{ inputs.as-of }}
        RELGATE_INPUT_TIMEZONE: ${{ inputs.timezone }}
        RELGATE_INPUT_EFFORT: ${{ inputs.effort }}
        RELGATE_INPUT_TEST_HOURS_PER_DAY: ${{ inputs.test-hours-per-day }}
        RELGATE_INPUT_MODEL: ${{ inputs.model }}
        RELGATE_INPUT_PRIOR: ${{ inputs.prior }}
        RELGATE_INPUT_ALLOW_INCONCLUSIVE: ${{ inputs.allow-inconclusive }}
        RELGATE_INPUT_REPORT_ONLY: ${{ inputs.report-only }}
        RELGATE_INPUT_WAIVE: ${{ inputs.waive }}
        RELGATE_INPUT_REASON: ${{ inputs.reason }}
        RELGATE_INPUT_WAIVED_BY: ${{ inputs.waived-by }}
        RELGATE_INPUT_TARGET: ${{ inputs.target }}
        RELGATE_INPUT_TITLE: ${{ inputs.title }}
        RELGATE_INPUT_WATCH: ${{ inputs.watch }}
        RELGATE_INPUT_SCORECARD: ${{ inputs.scorecard }}
        RELGATE_INPUT_HISTORY: ${{ inputs.history }}
        RELGATE_INPUT_SITE: ${{ inputs.site }}
        RELGATE_INPUT_SITE_URL: ${{ inputs.site-url }}
        RELGATE_INPUT_WEBHOOK_FORMAT: ${{ inputs.webhook-format }}
        RELGATE_INPUT_BRIEF: ${{ inputs.brief }}
        RELGATE_INPUT_CACHE: ${{ inputs.cache }}
        RELGATE_INPUT_COMMENT: ${{ inputs.comment }}
        RELGATE_INPUT_UPLOAD_REPORT: ${{ inputs.upload-report }}
        RELGATE_INPUT_TOKEN: ${{ inputs.token }}
        RELGATE_INPUT_GITHUB_API_URL: ${{ inputs.github-api-url }}
        RELGATE_INPUT_JIRA_URL: ${{ inputs.jira-url }}
        RELGATE_INPUT_JIRA_EMAIL: ${{ inputs.jira-email }}
        RELGATE_INPUT_JIRA_TOKEN: ${{ inputs.jira-token }}
      # -I keeps the working directory and PYTHONPATH from standing in for relgate's modules.
      run: |
        "$RELGATE_PYTHON" -I -X utf8 -m relgate.automation.action

    - if: steps.check.outputs.artifact-name != ''
      uses: actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0
      continue-on-error: true
      with:
        name: ${{ steps.check.outputs.artifact-name }}
        path: ${{ steps.check.outputs.folder }}

    - name: Apply the verdict
      if: ${{ !cancelled() }}
      shell: bash
      env:
        RELGATE_EXIT_CODE: ${{ steps.check.outputs.exit-code }}
      run: |
        if [ -z "$RELGATE_EXIT_CODE" ]; then
          cause="relgate could not be installed or did not finish. See the log of this step. In a container job, set the input python."
          echo "::error title=relgate%3A no verdict::$cause"
          printf '## relgate: error\n\nNo verdict: %s\n' "$cause" >> "$GITHUB_STEP_SUMMARY"
        fi
        exit "${RELGATE_EXIT_CODE:-2}"
